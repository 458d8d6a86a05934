//! From a model as it was authored to a figure: places its nodes, and makes the attributes that its file lacks.

use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3, Vec3};

use crate::geometry::model::{Coordinates, Look, Model, Soup};
use crate::geometry::{Figure, Mesh, Outline, Part, mapping, normals};
use crate::limits;
use crate::scene::MapSlot;

/// Up to this many triangles, each use of a mesh gets a copy with its node's transform applied in 64 bits, so that
/// made normals and texture coordinates suit that use. Past it, the uses of a mesh share it.
const MOST_COPIED_TRIANGLES: u64 = 1_000_000;

/// Which attributes must be made if the file lacks them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    pub uvs: bool,
    pub tangents: bool,
}

/// A soup, with the transforms of the nodes that share it. Without any it is already in the model's space.
struct Piece {
    soup: Soup,
    shared_by: Vec<DMat4>,
}

pub fn figure(model: Model, needs: Needs) -> Result<Figure, String> {
    let pieces = pieces(model);
    let corners = pieces.iter().flat_map(Piece::corners);
    let (low, high) = checked_bounds(corners)?;
    let centre = low.midpoint(high);
    let size = (high - low).max_element() as f32;

    let (mut meshes, mut parts) = (Vec::new(), Vec::new());
    for Piece { soup, shared_by } in pieces {
        let look = Arc::clone(&soup.look);
        let (origin, placements) = if shared_by.is_empty() {
            (centre, vec![DAffine3::IDENTITY])
        } else {
            let origin = soup.corners().next().unwrap_or_default();
            let place = |node: &DMat4| DMat4::from_translation(-centre) * *node * DMat4::from_translation(origin);
            (origin, shared_by.iter().map(place).map(DAffine3::from_mat4).collect())
        };
        let mut mesh = soup.into_mesh(origin);
        if !mesh.triangles.is_empty() {
            complete(&mut mesh, &look, needs, size);
            parts.extend(placements.into_iter().map(|placement| Part {
                mesh: meshes.len(),
                look: look.clone(),
                placement,
            }));
            meshes.push(mesh);
        }
    }
    if parts.is_empty() {
        return Err("it has no triangles".into());
    }
    let points = parts.iter().flat_map(|part| {
        let place = |position: &[f32; 3]| part.placement.transform_point3(Vec3::from(*position).as_dvec3()).as_vec3();
        meshes[part.mesh].positions.iter().map(place)
    });
    Ok(Figure { outline: Outline::around(points), meshes, parts, centre })
}

fn pieces(mut model: Model) -> Vec<Piece> {
    let may_copy = model.triangles() <= MOST_COPIED_TRIANGLES;
    let mut transforms: Vec<DMat4> = Vec::new();
    let mut uses: Vec<Vec<DMat4>> = vec![Vec::new(); model.meshes.len()];
    for node in &model.nodes {
        let transform = node.parent.map_or(node.transform, |parent| transforms[parent] * node.transform);
        transforms.push(transform);
        if let Some(mesh) = node.mesh {
            uses[mesh].push(transform);
        }
    }

    let mut pieces = Vec::new();
    for (node, transform) in model.nodes.iter().zip(&transforms) {
        let Some(mesh) = node.mesh else { continue };
        let is_used_again = uses[mesh].len() > 1;
        let soups = if is_used_again && may_copy {
            model.meshes[mesh].clone()
        } else {
            std::mem::take(&mut model.meshes[mesh])
        };
        for mut soup in soups {
            let mut shared_by = Vec::new();
            if is_used_again && !may_copy {
                // A node that is scaled to nothing shows nothing.
                shared_by.extend(uses[mesh].iter().filter(|transform| transform.determinant() != 0.0));
                if shared_by.is_empty() {
                    continue;
                }
            } else if *transform != DMat4::IDENTITY {
                soup.transform(transform);
            }
            pieces.push(Piece { soup, shared_by });
        }
    }
    pieces
}

impl Piece {
    /// In the model's space.
    fn corners(&self) -> impl Iterator<Item = DVec3> {
        let transforms = if self.shared_by.is_empty() { &[DMat4::IDENTITY][..] } else { &self.shared_by };
        transforms.iter().flat_map(|transform| self.soup.corners().map(|corner| transform.transform_point3(corner)))
    }
}

fn checked_bounds(points: impl Iterator<Item = DVec3>) -> Result<(DVec3, DVec3), String> {
    let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
    for point in points {
        if !point.is_finite() || point.abs().max_element() > limits::MAGNITUDE {
            return Err(format!("a node moves a position to {point}, past the limit of {:e}", limits::MAGNITUDE));
        }
        low = low.min(point);
        high = high.max(point);
    }
    Ok((low, high))
}

/// `size` is that of the whole model.
fn complete(mesh: &mut Mesh, look: &Look, needs: Needs, size: f32) {
    normals::complete(mesh);
    let normal_map = look.maps.get(&MapSlot::Normal);
    let needs_tangents = needs.tangents || normal_map.is_some();
    if mesh.uvs.is_empty() && (needs.uvs || needs_tangents || !look.maps.is_empty()) {
        mapping::project_from_box(mesh, size);
    }
    if mesh.tangents.is_empty() && needs_tangents {
        mapping::add_tangents(mesh, normal_map.map_or(Coordinates::default(), |map| map.coordinates));
    }
}
