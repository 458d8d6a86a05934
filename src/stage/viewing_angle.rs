//! Turns the camera from its usual angles, where those would show a flat or thin thing edge on, or from behind.

use glam::{DVec2, DVec3};

use super::layout::{ObjectKind, SceneLayout};
use crate::scene::Camera;

/// A thing is flat or thin in a direction if it is less than this share of its width there.
const THIN: f64 = 0.2;
/// The elevation for a flat thing, and how far from straight on a thin one is seen, in degrees.
const FROM_ABOVE: f64 = 55.0;
const ASIDE: f64 = 22.0;

/// The azimuth and the elevation, in degrees.
pub fn choose(camera: &Camera, layout: &SceneLayout<'_>) -> [f64; 2] {
    let (mut azimuth, mut elevation) = (camera.azimuth.0, camera.elevation.0);
    let reach =
        |direction: DVec3| layout.framed.iter().map(|volume| volume.support(direction)).fold(f64::MIN, f64::max);
    let width = |direction: DVec3| reach(direction) + reach(-direction);
    let horizontal = |degrees: f64| DVec2::from_angle(degrees.to_radians()).extend(0.0);
    let front = one_sided_front(layout);

    // The half of the compass that is round the usual azimuth.
    let widths =
        (-18..18).map(|step| ((azimuth / 5.0).round() + f64::from(step)) * 5.0).map(|it| (it, width(horizontal(it))));
    let (thinnest, depth) = widths.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let (length, height) = (width(horizontal(thinnest + 90.0)), width(DVec3::Z));

    if height < THIN * depth {
        elevation = if front.z < 0.0 { -FROM_ABOVE } else { FROM_ABOVE };
    }
    if depth < THIN * length && depth < height.max(length * THIN) {
        let is_from_behind = front.dot(horizontal(thinnest)) < 0.0;
        azimuth = thinnest + ASIDE + if is_from_behind { 180.0 } else { 0.0 };
    }
    [azimuth, elevation]
}

/// The way that an open sheet faces, if its back is not drawn. It is zero for anything else.
fn one_sided_front(layout: &SceneLayout<'_>) -> DVec3 {
    let (mut sum, mut total) = (DVec3::ZERO, 0.0);
    // What moves has no one front, and the camera must hold still.
    let models = layout.objects.iter().filter(|it| it.kind == ObjectKind::Model && it.animated_bounds.is_none());
    for object in models {
        for instance in &object.posed.value.instances {
            let (mesh, to_world) = (&object.posed.value.meshes[instance.mesh], object.from_file * instance.placement);
            let stride = mesh.triangles.len() / 1000 + 1;
            for &triangle in mesh.triangles.iter().step_by(stride) {
                let [a, b, c] = mesh.corners(triangle).map(|corner| to_world.transform_vector3(corner.as_dvec3()));
                let area = (b - a).cross(c - a) * stride as f64;
                total += area.length();
                sum += if bool::from(instance.material.params.double_sided) { DVec3::ZERO } else { area };
            }
        }
    }
    if sum.length() > 0.5 * total { sum } else { DVec3::ZERO }
}
