//! The rules that span several keys.

use glam::{DMat3, DMat4, DVec4};

use super::{Camera, Canvas, Environment, Light, Pass, Projection, Tables, Torus, Vector};
use crate::limits;

/// A key that breaks a rule, and why.
pub struct Violation {
    pub key: String,
    pub message: String,
}

fn violation(key: &str, message: &str) -> Result<(), Violation> {
    Err(Violation { key: key.to_owned(), message: message.to_owned() })
}

/// Stops at the first violation.
pub fn tables(tables: &Tables) -> Result<(), Violation> {
    if let Some(canvas) = &tables.canvas {
        check_canvas(canvas, tables)?;
    }
    check_camera(&tables.camera, tables)?;
    for (index, light) in tables.light.iter().enumerate() {
        check_light(light, &item_key("light", index, tables.light.len()))?;
    }
    if let Some(index) = tables.mesh.iter().position(|mesh| mesh.source.is_empty()) {
        return violation(&item_key("mesh", index, tables.mesh.len()), "it needs a `source`: the model's file");
    }
    if matches!(tables.environment, Some(Environment { faces: Some(_), source: Some(_), .. })) {
        return violation("environment.source", "an environment has `faces` or a `source`, not both");
    }
    if let Some(animation) = &tables.animation
        && let Some(frame) = animation.frame
        && frame.0 >= animation.frames.0
    {
        return violation("animation.frame", "must be less than `frames`; frames count from 0");
    }
    let triangles = tables.torus.iter().map(Torus::triangles).fold(0, u64::saturating_add);
    if triangles > limits::TRIANGLES {
        let message = format!("`major_segments` and `minor_segments` make {triangles} triangles");
        return violation("torus.major_segments", &format!("{message}, past the limit of 20 million"));
    }
    Ok(())
}

/// The key of one of `count` items, which has a number only if there are several.
fn item_key(key: &str, index: usize, count: usize) -> String {
    if count > 1 { format!("{key}[{index}]") } else { key.into() }
}

fn is_zero(vector: Vector) -> bool {
    vector.get().length() < 1.0 / limits::MAGNITUDE
}

fn check_camera(camera: &Camera, tables: &Tables) -> Result<(), Violation> {
    if camera.eye.zip(camera.target).is_some_and(|(eye, target)| eye.get().distance(target.get()) < 1e-12) {
        return violation("camera.eye", "the eye is on its target, so there is no direction to look in");
    }
    if is_zero(camera.up) {
        return violation("camera.up", "must not be [0, 0, 0]");
    }
    if camera.near.zip(camera.far).is_some_and(|(near, far)| near.0 >= far.0) {
        return violation("camera.far", "must be greater than `near`");
    }
    if camera.from_model.is_some() && (camera.eye.is_some() || camera.target.is_some()) {
        return violation("camera.from_model", "a model's camera has its own place; remove `eye` and `target`");
    }
    if camera.from_model.is_some() && tables.mesh.is_empty() {
        return violation("camera.from_model", "the scene has no mesh");
    }
    let is_placed = camera.eye.is_some() || camera.from_model.is_some();
    if camera.distance.is_some() && (is_placed || camera.matrix.is_some()) {
        return violation("camera.distance", "`eye`, `matrix` or `from_model` has placed the camera already");
    }
    if let Some(matrix) = camera.to_world() {
        if is_placed || camera.target.is_some() {
            return violation("camera.matrix", "it places the camera; remove `eye`, `target` and `from_model`");
        }
        check_rigid(matrix)?;
    }
    if let Some([fx, fy, ..]) = camera.intrinsics {
        if fx.0.min(fy.0) < 1e-3 {
            return violation("camera.intrinsics", "in [fx, fy, cx, cy], fx and fy must be greater than 0");
        }
        if camera.projection == Projection::Orthographic {
            return violation("camera.intrinsics", "an orthographic camera has none");
        }
    }
    Ok(())
}

fn check_rigid(matrix: DMat4) -> Result<(), Violation> {
    /// Enough for a matrix that was printed with three decimals.
    const TOLERANCE: f64 = 3e-3;
    let turn = DMat3::from_mat4(matrix);
    let fault = if !matrix.row(3).abs_diff_eq(DVec4::W, TOLERANCE) {
        "its last row is not [0, 0, 0, 1]; it is written by rows, with the position in the last column"
    } else if !(turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, TOLERANCE) {
        "it scales or shears"
    } else if turn.determinant() < 0.0 {
        "it mirrors"
    } else {
        return Ok(());
    };
    violation("camera.matrix", &format!("it must be a rigid motion (a rotation and a translation), but {fault}"))
}

fn check_light(light: &Light, key: &str) -> Result<(), Violation> {
    if light.direction.is_some() && light.position.is_some() {
        return violation(&format!("{key}.position"), "a light has a `direction` or a `position`, not both");
    }
    if light.position.is_some() && light.angle.0 > 0.0 {
        return violation(&format!("{key}.angle"), "a light with a `position` is softened by `radius`");
    }
    if light.direction.is_some() && light.radius.0 > 0.0 {
        return violation(&format!("{key}.radius"), "a light with a `direction` is softened by `angle`");
    }
    if light.direction.is_some_and(is_zero) {
        return violation(&format!("{key}.direction"), "must not be [0, 0, 0]");
    }
    Ok(())
}

fn check_canvas(canvas: &Canvas, tables: &Tables) -> Result<(), Violation> {
    const ALONE: &str = "a canvas covers the whole picture, so this would not show";
    let rules = [
        (canvas.source.is_empty(), "canvas", "it needs a `source`: the shader's file"),
        (tables.image.pass != Pass::Color, "image.pass", "a canvas has only the color pass"),
        (
            tables.image.backdrop.is_some() && tables.image.background.0[3] == 1.0,
            "image.backdrop",
            "it shows through a canvas only if the background is transparent",
        ),
        (!tables.torus.is_empty(), "torus", ALONE),
        (!tables.mesh.is_empty(), "mesh", ALONE),
        (!tables.plane.is_empty(), "plane", ALONE),
        (tables.axes.is_some(), "axes", ALONE),
        (tables.ssao.is_some(), "ssao", ALONE),
        (tables.shadows.is_some(), "shadows", ALONE),
        (tables.environment.is_some(), "environment", ALONE),
        (tables.material.uniforms.is_some(), "material.uniforms", "a canvas takes these as `canvas.uniforms`"),
        (
            tables.material.maps().next().is_some(),
            "material",
            "a canvas takes a texture as in `canvas.uniforms.iChannel0`",
        ),
    ];
    for (is_broken, key, message) in rules {
        if is_broken {
            return violation(key, message);
        }
    }
    if canvas.buffers.as_ref().is_some_and(|buffers| buffers.len() > limits::BUFFERS) {
        return violation("canvas.buffers", &format!("there are more than the limit of {}", limits::BUFFERS));
    }
    Ok(())
}
