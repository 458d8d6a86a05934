//! From a pose to a [`PosedModel`]: centres it, and generates the vertex attributes that its file lacks.

use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::pose::{Pose, PosedPrimitive};
use super::subject::Region;
use super::survey::{Questions, Survey};
use crate::geometry::{BoundingShape, Mesh, mapping, normals, strokes, tangents};
use crate::model::{MeshInstance, PosedModel, Primitive, UvMapping};
use crate::parallel;
use crate::scene::{MapSlot, Sides};

/// Which attributes must be made if the file lacks them.
#[derive(Clone, Copy, Debug, Default)]
pub struct RequiredAttributes {
    pub uvs: bool,
    pub tangents: bool,
    pub edges: bool,
}

pub fn finish(pose: Pose, required: RequiredAttributes, questions: Questions) -> Result<PosedModel, String> {
    let (low, high) = pose.bounds()?;
    let whole = Region { low, high };
    let Survey { up, subject } = Survey::new(&pose, whole, questions);
    let framed = subject.unwrap_or(whole);
    let (centre, size) = (framed.low.midpoint(framed.high), framed.size() as f32);
    let subject_shape = subject.map(|subject| {
        let inside = pose.corners().filter(move |&corner| subject.contains(corner));
        BoundingShape::around(inside.map(|corner| (corner - centre).as_vec3()))
    });

    let completed = parallel::map(pose.primitives, |mut posed| {
        let (origin, placements) = centred_placements(&posed, centre);
        (complete(&mut posed.primitive, origin, required, size), posed.primitive.material, placements, posed.nodes)
    });
    let (mut meshes, mut instances) = (Vec::new(), Vec::new());
    for (mesh, material, placements, nodes) in completed {
        if mesh.triangles.is_empty() {
            continue;
        }
        for (placement, node) in placements.into_iter().zip(nodes) {
            instances.push(MeshInstance { mesh: meshes.len(), node, material: material.clone(), placement });
        }
        meshes.push(mesh);
    }
    if instances.is_empty() && !pose.may_be_empty {
        return Err("it has no triangles".into());
    }

    // The camera needs something to frame.
    let has_size = !instances.is_empty() && size > 0.0;
    let bounding_shape = if has_size {
        BoundingShape::around(
            instances.iter().flat_map(|instance| placed_positions(&meshes[instance.mesh], &instance.placement)),
        )
    } else {
        BoundingShape::around([-Vec3::ONE, Vec3::ONE].into_iter())
    };
    Ok(PosedModel { bounding_shape, subject_shape, up, meshes, instances, centre, cameras: pose.cameras })
}

/// The point that a primitive's vertices are to count from, and its placements in a model that counts from `centre`.
fn centred_placements(posed: &PosedPrimitive, centre: DVec3) -> (DVec3, Vec<DAffine3>) {
    if posed.shared_by.is_empty() {
        return (centre, vec![DAffine3::IDENTITY]);
    }
    let origin = posed.primitive.corners().next().unwrap_or_default();
    let mut placements = Vec::new();
    for &node in &posed.shared_by {
        placements.push(DAffine3::from_mat4(DMat4::from_translation(-centre) * node * DMat4::from_translation(origin)));
    }
    (origin, placements)
}

fn placed_positions(mesh: &Mesh, placement: &DAffine3) -> impl Iterator<Item = Vec3> + Clone {
    let is_moved = *placement != DAffine3::IDENTITY;
    let positions = mesh.positions.iter().copied().map(Vec3::from);
    positions.map(move |at| if is_moved { placement.transform_point3(at.as_dvec3()).as_vec3() } else { at })
}

/// The primitive's mesh round `origin`. `size` is that of the whole model.
fn complete(primitive: &mut Primitive, origin: DVec3, required: RequiredAttributes, size: f32) -> Mesh {
    let mut mesh = primitive.take_mesh(origin);
    if !primitive.strokes.is_empty() {
        if mesh.normals.is_empty() {
            Arc::make_mut(&mut primitive.material).unlit = true;
        }
        return strokes::mesh(&mesh, &primitive.strokes, size);
    }
    if required.edges {
        mesh.edges = strokes::edges(&mesh, &primitive.diagonals);
    }
    let material = &primitive.material;
    // Normals that are made across gentle edges alone agree with their triangles already.
    let may_disagree = !mesh.normals.is_empty() || !primitive.smoothing.is_empty();
    normals::complete(&mut mesh, &primitive.smoothing);
    // Where backs are hidden, the winding is the author's word on which side shows.
    if may_disagree && material.params.double_sided != Sides::Front {
        normals::rewind(&mut mesh);
    }
    let normal_map = material.maps.get(&MapSlot::Normal).or(material.maps.get(&MapSlot::ClearcoatNormal));
    let needs_tangents = required.tangents || normal_map.is_some();
    if mesh.uvs.is_empty() && (required.uvs || needs_tangents || !material.maps.is_empty()) {
        mapping::project_from_box(&mut mesh, size);
    }
    if mesh.tangents.is_empty() && needs_tangents {
        tangents::add(&mut mesh, normal_map.map_or(UvMapping::default(), |map| map.uv_mapping));
    }
    mesh
}
