//! From a posed model to a figure: centres it, and makes the attributes that its file lacks.

use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::pose::{Piece, Pose};
use crate::geometry::model::{Coordinates, Soup};
use crate::geometry::{Figure, Mesh, Outline, Part, mapping, normals, strokes};
use crate::limits;
use crate::scene::{MapSlot, Sides};

/// Which attributes must be made if the file lacks them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    pub uvs: bool,
    pub tangents: bool,
}

pub fn new(pose: Pose, needs: Needs) -> Result<Figure, String> {
    let (low, high) = checked_bounds(pose.corners())?;
    let centre = low.midpoint(high);
    let size = (high - low).max_element() as f32;

    let (mut meshes, mut parts) = (Vec::new(), Vec::new());
    for Piece { mut soup, shared_by } in pose.pieces {
        let (origin, placements) = if shared_by.is_empty() {
            (centre, vec![DAffine3::IDENTITY])
        } else {
            let origin = soup.corners().next().unwrap_or_default();
            let place = |node: &DMat4| DMat4::from_translation(-centre) * *node * DMat4::from_translation(origin);
            (origin, shared_by.iter().map(place).map(DAffine3::from_mat4).collect())
        };
        let mesh = complete(&mut soup, origin, needs, size);
        if !mesh.triangles.is_empty() {
            let part = |placement| Part { mesh: meshes.len(), look: soup.look.clone(), placement };
            parts.extend(placements.into_iter().map(part));
            meshes.push(mesh);
        }
    }
    if parts.is_empty() && !pose.may_be_empty {
        return Err("it has no triangles".into());
    }
    let points = parts.iter().flat_map(|part| {
        let place = |position: &[f32; 3]| part.placement.transform_point3(Vec3::from(*position).as_dvec3()).as_vec3();
        meshes[part.mesh].positions.iter().map(place)
    });
    // The camera needs something to frame.
    let has_size = !parts.is_empty() && size > 0.0;
    let outline = if has_size { Outline::around(points) } else { Outline::around([-Vec3::ONE, Vec3::ONE].into_iter()) };
    Ok(Figure { outline, meshes, parts, centre, cameras: pose.cameras })
}

pub fn checked_bounds(points: impl Iterator<Item = DVec3>) -> Result<(DVec3, DVec3), String> {
    let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
    for point in points {
        if !point.is_finite() || point.abs().max_element() > limits::MAGNITUDE {
            return Err(format!("a node moves a position to {point}, past the limit of {:e}", limits::MAGNITUDE));
        }
        low = low.min(point);
        high = high.max(point);
    }
    Ok(if low.x <= high.x { (low, high) } else { (DVec3::ZERO, DVec3::ZERO) })
}

/// The soup's mesh round `origin`. `size` is that of the whole model.
fn complete(soup: &mut Soup, origin: DVec3, needs: Needs, size: f32) -> Mesh {
    let mut mesh = soup.take_mesh(origin);
    if !soup.strokes.is_empty() {
        if mesh.normals.is_empty() {
            Arc::make_mut(&mut soup.look).unlit = true;
        }
        return strokes::mesh(&mesh, &soup.strokes, size);
    }
    let look = &soup.look;
    normals::complete(&mut mesh, &soup.smoothing);
    // Where backs are hidden, the winding is the author's word on which side shows.
    if look.material.double_sided != Sides::Front {
        normals::rewind(&mut mesh);
    }
    let normal_map = look.maps.get(&MapSlot::Normal).or(look.maps.get(&MapSlot::ClearcoatNormal));
    let needs_tangents = needs.tangents || normal_map.is_some();
    if mesh.uvs.is_empty() && (needs.uvs || needs_tangents || !look.maps.is_empty()) {
        mapping::project_from_box(&mut mesh, size);
    }
    if mesh.tangents.is_empty() && needs_tangents {
        mapping::add_tangents(&mut mesh, normal_map.map_or(Coordinates::default(), |map| map.coordinates));
    }
    mesh
}
