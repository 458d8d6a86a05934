//! glTF 2.0 and GLB, through `gltf`: the default scene, with node transforms applied.

mod material;
mod resources;

use std::collections::HashSet;
use std::path::Path;

use glam::{DMat3, DMat4, Mat4, Vec2, Vec3, Vec4};
use gltf::mesh::{Mode, Semantic};
use gltf::{Gltf, Primitive};
use resources::Resources;

use super::{Files, Soup, soup};
use crate::{input, limits, srgb};

/// Extensions that a file may require. Those on materials only refine a look that is approximated anyway.
const SUPPORTED: [&str; 3] = ["KHR_texture_transform", "KHR_materials_", "KHR_lights_punctual"];

pub fn read(bytes: &[u8], path: &Path, files: &mut dyn Files) -> Result<Vec<Soup>, String> {
    let explain = |error: gltf::Error| format!("it is not valid glTF 2.0: {:.300}", error.to_string());
    let text = (!bytes.starts_with(b"glTF")).then(|| input::decode(bytes));
    if text.is_none()
        && bytes.get(8..12).is_none_or(|n| u32::from_le_bytes([n[0], n[1], n[2], n[3]]) as usize > bytes.len())
    {
        return Err("it is cut off (truncated)".into());
    }
    let Gltf { document, blob } =
        Gltf::from_slice_without_validation(text.as_ref().map_or(bytes, |text| text.as_bytes())).map_err(explain)?;
    let mut json = document.into_json();
    let required = std::mem::take(&mut json.extensions_required);
    if let Some(name) = required.iter().find(|name| !SUPPORTED.iter().any(|known| name.starts_with(known))) {
        return Err(format!("it requires the extension {name}, which is not supported; export it without"));
    }
    let document = gltf::Document::from_json(json).map_err(explain)?;

    let placed = placed_primitives(&document)?;
    let triangles = |primitive: &Primitive<'_>| {
        let corners = primitive.indices().or(primitive.get(&Semantic::Positions)).map_or(0, |list| list.count() as u64);
        if primitive.mode() == Mode::Triangles { corners / 3 } else { corners }
    };
    soup::check_count(placed.iter().map(|(primitive, _)| triangles(primitive)).fold(0, u64::saturating_add))?;
    let mut resources = Resources::new(&document, blob, path, files)?;
    placed.iter().map(|(primitive, transform)| convert(primitive, transform, &mut resources)).collect()
}

fn placed_primitives(document: &gltf::Document) -> Result<Vec<(Primitive<'_>, DMat4)>, String> {
    let mut meshes = Vec::new();
    match document.default_scene().or(document.scenes().next()) {
        None => meshes.extend(document.meshes().map(|mesh| (mesh, DMat4::IDENTITY))),
        Some(scene) => {
            let mut pending: Vec<_> = scene.nodes().map(|node| (node, DMat4::IDENTITY)).collect();
            let mut seen = HashSet::new();
            while let Some((node, parent)) = pending.pop() {
                if !seen.insert(node.index()) {
                    return Err(format!("node {} is in a cycle, or has two parents", node.index()));
                }
                let transform = parent * Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
                meshes.extend(node.mesh().map(|mesh| (mesh, transform)));
                pending.extend(node.children().map(|child| (child, transform)));
            }
        }
    }
    let has_faces = |p: &Primitive<'_>| matches!(p.mode(), Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan);
    Ok(meshes.into_iter().flat_map(|(mesh, at)| mesh.primitives().filter(has_faces).map(move |p| (p, at))).collect())
}

/// An accessor that claims more than its buffer holds, or holds the wrong type, must not be read.
fn check_accessors(primitive: &Primitive<'_>, resources: &Resources<'_>) -> Result<(), String> {
    for accessor in primitive.attributes().map(|(_, accessor)| accessor).chain(primitive.indices()) {
        let fits = match accessor.view() {
            None => accessor.count() as u64 <= limits::TRIANGLES / 20,
            Some(view) => {
                let stride = view.stride().unwrap_or(accessor.size()) as u128;
                let end = accessor.offset() as u128 + stride * (accessor.count().max(1) as u128 - 1);
                end + accessor.size() as u128 <= resources.view(&view)?.len() as u128
            }
        };
        if !fits {
            return Err(format!("accessor {} is out of range of its buffer", accessor.index()));
        }
    }
    let is_floats = |semantic, size: usize| primitive.get(&semantic).is_none_or(|accessor| accessor.size() == 4 * size);
    if !(is_floats(Semantic::Positions, 3) && is_floats(Semantic::Normals, 3) && is_floats(Semantic::Tangents, 4)) {
        return Err("its positions, normals or tangents are not floats".into());
    }
    Ok(())
}

fn convert(primitive: &Primitive<'_>, transform: &DMat4, resources: &mut Resources<'_>) -> Result<Soup, String> {
    check_accessors(primitive, resources)?;
    let (look, uv_set, uv_transform) = material::look(&primitive.material(), resources)?;
    let reader = primitive.reader(|buffer| resources.buffer(buffer.index()));
    let linear = DMat3::from_mat4(*transform);
    let (for_normals, sign) = (linear.inverse().transpose(), linear.determinant().signum() as f32);
    let turn = |matrix: DMat3, vector: Vec3| (matrix * vector.as_dvec3()).normalize_or_zero().as_vec3();

    let positions = reader.read_positions().ok_or("a primitive has no positions")?;
    let positions = positions.map(|position| transform.transform_point3(Vec3::from(position).as_dvec3())).collect();
    let mut soup = Soup { positions, look, ..Soup::default() };
    let mesh = &mut soup.mesh;
    mesh.normals.extend(reader.read_normals().into_iter().flatten().map(|n| turn(for_normals, n.into()).to_array()));
    let tangents = reader.read_tangents().into_iter().flatten().map(Vec4::from);
    mesh.tangents.extend(tangents.map(|t| turn(linear, t.truncate()).extend(t.w * sign).to_array()));
    // glTF counts v from the top, and keeps vertex colours in linear light.
    let uvs = reader.read_tex_coords(uv_set).into_iter().flat_map(|uvs| uvs.into_f32());
    mesh.uvs.extend(uvs.map(|uv| uv_transform.transform_point2(Vec2::from(uv))).map(|uv| [uv.x, 1.0 - uv.y]));
    mesh.colors.extend(reader.read_colors(0).into_iter().flat_map(|c| c.into_rgb_f32()).map(|c| c.map(srgb::encode)));

    let indices: Vec<u32> = match reader.read_indices() {
        Some(indices) => indices.into_u32().collect(),
        None => (0..soup.positions.len() as u32).collect(),
    };
    mesh.triangles = match primitive.mode() {
        Mode::TriangleStrip => {
            (2..indices.len()).map(|i| [indices[i - 2 + i % 2], indices[i - 1 - i % 2], indices[i]]).collect()
        }
        Mode::TriangleFan => (2..indices.len()).map(|i| [indices[0], indices[i - 1], indices[i]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    };
    if sign < 0.0 {
        mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    Ok(soup)
}
