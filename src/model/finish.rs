//! From a posed model to a figure: centres it, and makes the attributes that its file lacks.

use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::pose::{Piece, Pose};
use crate::geometry::{BoundingShape, Mesh, mapping, normals, strokes, tangents};
use crate::model::{MeshInstance, PosedModel};
use crate::model::{Primitive, UvMapping};
use crate::parallel;
use crate::scene::{MapSlot, Sides};

/// Which attributes must be made if the file lacks them.
#[derive(Clone, Copy, Debug, Default)]
pub struct RequiredAttributes {
    pub uvs: bool,
    pub tangents: bool,
}

pub fn finish(pose: Pose, needs: RequiredAttributes) -> Result<PosedModel, String> {
    let (low, high) = pose.bounds()?;
    let centre = low.midpoint(high);
    let size = (high - low).max_element() as f32;

    let completed = parallel::map(pose.pieces, |Piece { mut soup, shared_by }| {
        let (origin, placements) = if shared_by.is_empty() {
            (centre, vec![DAffine3::IDENTITY])
        } else {
            let origin = soup.corners().next().unwrap_or_default();
            let place = |node: &DMat4| DMat4::from_translation(-centre) * *node * DMat4::from_translation(origin);
            (origin, shared_by.iter().map(place).map(DAffine3::from_mat4).collect())
        };
        (complete(&mut soup, origin, needs, size), soup.material, placements)
    });
    let (mut meshes, mut instances) = (Vec::new(), Vec::new());
    for (mesh, look, placements) in completed {
        if !mesh.triangles.is_empty() {
            let instance = |placement| MeshInstance { mesh: meshes.len(), material: look.clone(), placement };
            instances.extend(placements.into_iter().map(instance));
            meshes.push(mesh);
        }
    }
    if instances.is_empty() && !pose.may_be_empty {
        return Err("it has no triangles".into());
    }
    let points = instances.iter().flat_map(|instance| {
        let is_moved = instance.placement != DAffine3::IDENTITY;
        let place =
            move |at: Vec3| if is_moved { instance.placement.transform_point3(at.as_dvec3()).as_vec3() } else { at };
        meshes[instance.mesh].positions.iter().copied().map(Vec3::from).map(place)
    });
    // The camera needs something to frame.
    let has_size = !instances.is_empty() && size > 0.0;
    let bounding_shape = if has_size {
        BoundingShape::around(points)
    } else {
        BoundingShape::around([-Vec3::ONE, Vec3::ONE].into_iter())
    };
    Ok(PosedModel { bounding_shape, meshes, instances, centre, cameras: pose.cameras })
}

/// The soup's mesh round `origin`. `size` is that of the whole model.
fn complete(soup: &mut Primitive, origin: DVec3, needs: RequiredAttributes, size: f32) -> Mesh {
    let mut mesh = soup.take_mesh(origin);
    if !soup.strokes.is_empty() {
        if mesh.normals.is_empty() {
            Arc::make_mut(&mut soup.material).unlit = true;
        }
        return strokes::mesh(&mesh, &soup.strokes, size);
    }
    let look = &soup.material;
    // Normals that are made across gentle edges alone agree with their triangles already.
    let may_disagree = !mesh.normals.is_empty() || !soup.smoothing.is_empty();
    normals::complete(&mut mesh, &soup.smoothing);
    // Where backs are hidden, the winding is the author's word on which side shows.
    if may_disagree && look.params.double_sided != Sides::Front {
        normals::rewind(&mut mesh);
    }
    let normal_map = look.maps.get(&MapSlot::Normal).or(look.maps.get(&MapSlot::ClearcoatNormal));
    let needs_tangents = needs.tangents || normal_map.is_some();
    if mesh.uvs.is_empty() && (needs.uvs || needs_tangents || !look.maps.is_empty()) {
        mapping::project_from_box(&mut mesh, size);
    }
    if mesh.tangents.is_empty() && needs_tangents {
        tangents::add(&mut mesh, normal_map.map_or(UvMapping::default(), |map| map.uv_mapping));
    }
    mesh
}
