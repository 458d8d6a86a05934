//! An FBX mesh, with its skin weights and blend shapes.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use ufbx::{BlendChannel, Mesh, MeshPart, Node, VertexVec2};

use super::convert::{rgb, vector};
use super::material::Materials;
use crate::limits;
use crate::model::Primitive;
use crate::model::deformation::{Deformation, MorphTarget};
use crate::model::formats::corners::{Corner, PrimitiveBuilder};
use crate::scene::MapSlot;

/// Each is one morph target.
pub fn blend_channels(mesh: &Mesh) -> impl Iterator<Item = &BlendChannel> {
    (&mesh.blend_deformers).into_iter().flat_map(|deformer| &deformer.channels)
}

/// One for each of the materials that `node` gives the mesh.
pub fn primitives(
    mesh: &Mesh,
    node: &Node,
    is_animated: bool,
    materials: &mut Materials<'_>,
) -> Result<Vec<Primitive>, String> {
    let positions: Vec<DVec3> = mesh.vertices.iter().copied().map(vector).collect();
    let is_morphed = is_animated || blend_channels(mesh).any(|channel| channel.weight != 0.0);
    let mut primitives = Vec::new();
    for part in &mesh.material_parts {
        let binding = materials.get(node.materials.get(part.index as usize).map(|material| &**material));
        let uv_set = mesh.uv_sets.iter().find(|set| set.name == binding.uv_set.as_str());
        let uvs = uv_set.map_or(&mesh.vertex_uv, |set| &set.vertex_uv);
        // Beside a texture, vertex colours are nearly always a mask for some game's shader.
        let is_textured = binding.material.maps.contains_key(&MapSlot::Color);
        let has_colors = !is_textured && mesh.vertex_color.values.iter().any(|&color| rgb(color) != [0.0; 3]);

        for PrimitiveBuilder { mut primitive, sources, .. } in faces_and_lines(mesh, part, &positions, uvs, has_colors)?
        {
            primitive.material = binding.material.clone();
            primitive.deformation = Arc::new(deformation(mesh, &sources, is_morphed)?);
            primitives.push(primitive);
        }
    }
    Ok(primitives)
}

fn faces_and_lines(
    mesh: &Mesh,
    part: &MeshPart,
    positions: &[DVec3],
    uvs: &VertexVec2,
    has_colors: bool,
) -> Result<Vec<PrimitiveBuilder>, String> {
    let (mut faces, mut lines) = (PrimitiveBuilder::default(), PrimitiveBuilder::default());
    let mut corners = Vec::new();
    for &face in &part.face_indices {
        let face = mesh.faces[face as usize];
        corners.clear();
        for index in face.index_begin as usize..(face.index_begin + face.num_indices) as usize {
            corners.push(Corner {
                position: mesh.vertex_indices[index],
                normal: mesh.vertex_normal.exists.then(|| vector(mesh.vertex_normal[index]).as_vec3().into()),
                uv: uvs.exists.then(|| [uvs[index].x as f32, uvs[index].y as f32]),
                color: has_colors.then(|| rgb(mesh.vertex_color[index])),
            });
        }
        match &corners[..] {
            [] => {}
            [point] => lines.add_line([point, point], positions)?,
            [from, to] => lines.add_line([from, to], positions)?,
            polygon => faces.add_polygon(polygon, positions)?,
        }
    }
    Ok([faces, lines].into_iter().filter(|builder| !builder.sources.is_empty()).collect())
}

/// `sources` has the mesh's vertex for each of a primitive's.
fn deformation(mesh: &Mesh, sources: &[u32], is_morphed: bool) -> Result<Deformation, String> {
    let mut deformation = Deformation::default();
    if let Some(skin) = mesh.skin_deformers.first() {
        deformation.set_influences(sources.iter().map(|&vertex| joints_of(skin, vertex as usize)));
    }
    if !is_morphed {
        return Ok(deformation);
    }
    if (blend_channels(mesh).count() * mesh.num_indices) as u64 > 6 * limits::DEFORMATIONS {
        return Err(format!("its blend shapes move more vertices than the limit of {}", limits::DEFORMATIONS));
    }
    for channel in blend_channels(mesh) {
        let mut positions = Vec::new();
        if let Some(shape) = &channel.target_shape {
            let offset = |&vertex: &u32| vector(ufbx::get_blend_shape_vertex_offset(shape, vertex as usize)).as_vec3();
            positions = sources.iter().map(offset).collect::<Vec<Vec3>>();
        }
        deformation.morph_targets.push(MorphTarget { positions, normals: Vec::new(), tangents: Vec::new() });
    }
    Ok(deformation)
}

fn joints_of(skin: &ufbx::SkinDeformer, vertex: usize) -> Vec<(u16, f32)> {
    let Some(vertex) = skin.vertices.get(vertex) else { return Vec::new() };
    let weights = skin.weights.iter().skip(vertex.weight_begin as usize).take(vertex.num_weights as usize);
    weights.map(|weight| (weight.cluster_index as u16, weight.weight as f32)).collect()
}
