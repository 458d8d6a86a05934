//! The view through one of a model's own cameras.

use glam::{DMat4, DVec3};

use super::camera::View;
use super::framing;
use super::layout::SceneLayout;
use crate::error::{Error, Result};
use crate::model::{FieldOfView, PlacedCamera};
use crate::scene::{Camera, Choice, Projection, Tables, Vector};

/// Cameras are numbered through the meshes, in order.
pub fn view(choice: &Choice, tables: &Tables, layout: &SceneLayout<'_>, phase: f64) -> Result<View> {
    let mut cameras: Vec<(&PlacedCamera, DMat4)> = Vec::new();
    for object in &layout.objects {
        cameras.extend(object.posed.value.cameras.iter().map(|camera| (camera, object.from_file.into())));
    }
    let fail = |cause: String| Error::input(format!("camera.from_model: {}: {cause}", tables.mesh[0].source));
    let names = cameras.iter().map(|(placed, _)| placed.camera.name.as_str());
    let (PlacedCamera { camera, transform }, to_world) = cameras[choice.find("camera", names).map_err(fail)?];

    // The camera's own node does not scale what it sees, but the scene scales both.
    let scale = to_world.determinant().abs().cbrt();
    let to_world = to_world * *transform;
    let eye = to_world.transform_point3(DVec3::ZERO);
    let [forward, up] = [-DVec3::Z, DVec3::Y].map(|axis| to_world.transform_vector3(axis).normalize_or_zero());
    let is_open = match camera.field_of_view {
        FieldOfView::Radians(angle) => (1e-6..std::f64::consts::PI).contains(&angle),
        FieldOfView::Height(height) => height > 0.0,
    };
    if !is_open || !eye.is_finite() || forward.cross(up).length() < 1e-6 {
        return Err(fail(format!("camera {choice} has no direction or no field of view")));
    }

    let vector = |v: DVec3| Vector::new(v.x, v.y, v.z);
    let target = eye + forward * eye.distance(layout.centre()).max(scale);
    let mut keys =
        Camera { eye: Some(vector(eye)), target: Some(vector(target)), up: vector(up), ..tables.camera.clone() };
    match camera.field_of_view {
        FieldOfView::Radians(angle) => (keys.projection, keys.fov.0) = (Projection::Perspective, angle.to_degrees()),
        FieldOfView::Height(height) => {
            (keys.projection, keys.intrinsics) = (Projection::Orthographic, None);
            keys.height.get_or_insert_default().0 = height * scale;
        }
    }
    // The fitted planes keep more precision, so the file's count only where they cut something off.
    let mut view = framing::view(&keys, tables, layout, phase);
    if keys.near.is_none() {
        view.near = view.near.max(camera.near * scale);
    }
    if keys.far.is_none() {
        view.far = view.far.min(camera.far * scale);
    }
    view.far = view.far.max(view.near * 1.0001);
    Ok(view)
}
