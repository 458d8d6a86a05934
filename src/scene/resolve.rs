//! From the merged tree to typed tables: layers the materials, fills in defaults that depend on
//! other keys, and checks the rules that span several keys.

use std::path::Path;

use super::error::SceneError;
use super::node::{Node, Value};
use super::numbers::Vector;
use super::style::{STUDIO_NAME, Style, plane_preset};
use super::{
    Builtin, Canvas, ColorSpace, Environment, Material, Pass, Projection, Samples, Shading, Source, Space, Ssao,
    Tables, ToneMap, UpAxis, VERSION, de,
};
use crate::{input, limits};

pub fn tables(mut root: Node) -> Result<Tables, SceneError> {
    check_version(&root)?;
    let has_canvas = root.get("canvas").is_some_and(|canvas| !canvas.is_off());
    if !has_canvas && root.get("torus").is_none() && root.get_mut("mesh").is_none_or(|mesh| mesh.items_mut().is_empty())
    {
        root.insert("torus", Node::table(&root.origin));
    }
    check_counts(&mut root)?;
    layer_materials(&mut root)?;
    let mut tables = de::read(&root, "")?;
    fill_defaults(&mut tables, &root);
    match broken_rule(&tables) {
        Some((key, message)) => Err(SceneError::at(root.origin_of(&key), &key, message)),
        None => Ok(tables),
    }
}

/// Comes before all else, because a newer file's keys would be reported as unknown.
pub fn check_version(root: &Node) -> Result<(), SceneError> {
    match root.get("version") {
        Some(Node { value: Value::Number(version), origin }) if *version > f64::from(VERSION) => Err(SceneError::at(
            origin,
            "version",
            format!("this scene is version {version}, newer than the {VERSION} known here; upgrade torus-render"),
        )),
        _ => Ok(()),
    }
}

fn check_counts(root: &mut Node) -> Result<(), SceneError> {
    let groups =
        [(&["torus", "mesh", "plane"][..], "objects", limits::OBJECTS), (&["light"], "lights", limits::LIGHTS)];
    for (keys, things, limit) in groups {
        let mut count = 0;
        for key in keys {
            count += root.get_mut(key).map_or(0, |node| node.items_mut().len());
            if count > limit {
                let message = format!("{count} {things} are past the limit of {limit}");
                return Err(SceneError::at(root.origin_of(key), key, message));
            }
        }
    }
    Ok(())
}

/// Gives each object its whole material: the style, then the scene's material, then its own.
fn layer_materials(root: &mut Node) -> Result<(), SceneError> {
    let style_of = |table: &Node, key: &str| table.get("style").map(|node| de::read::<Style>(node, key)).transpose();
    let scene_style = style_of(root, "style")?.unwrap_or(Style::Phong);
    let shared = root.get("material").cloned().unwrap_or_else(|| Node::table(&root.origin));
    let whole = over_style(scene_style, &shared)?;
    // Read on its own first, so that a fault in it is not blamed on an object that inherits it.
    de::read::<Material>(&whole, "material")?;
    root.insert("material", whole);

    for kind in ["torus", "mesh", "plane"] {
        for object in root.get_mut(kind).map(Node::items_mut).unwrap_or_default() {
            let style = style_of(object, &format!("{kind}.style"))?;
            let mut material;
            if kind == "plane" {
                material = plane_preset()?;
                material.merge(style.unwrap_or(Style::Phong).preset()?);
            } else {
                material = over_style(style.unwrap_or(scene_style), &shared)?;
            }
            if let Some(own) = object.take("material") {
                material.merge(own);
            }
            object.insert("material", material);
        }
    }
    Ok(())
}

/// The scene's material laid over a style. The studio's shading gives way to a style that has its own.
fn over_style(style: Style, shared: &Node) -> Result<Node, SceneError> {
    let mut material = style.preset()?;
    let mut shared = shared.clone();
    let is_studios = shared.get("shading").is_some_and(|shading| &*shading.origin.source == STUDIO_NAME);
    if is_studios && material.get("shading").is_some() {
        shared.take("shading");
    }
    material.merge(shared);
    Ok(material)
}

/// `written` tells a key that was left out from one that was given its default.
fn fill_pbr_defaults(tables: &mut Tables, written: &Node) {
    tables.image.color_space = ColorSpace::Linear;
    tables.image.tone_map.get_or_insert(ToneMap::Neutral);
    if written.get("light").is_none() {
        tables.light.clear();
    }
    if tables.light.is_empty() && written.get("environment").is_none() {
        tables.environment = Some(Environment::default());
    }
    if let Some(environment @ Environment { faces: None, source: None, .. }) = &mut tables.environment {
        environment.source = Some(Source::Builtin(Builtin::Studio));
        environment.skybox &= written.get("environment").is_some_and(|table| table.get("skybox").is_some());
    }
}

fn fill_defaults(tables: &mut Tables, written: &Node) {
    if tables.has_pbr() {
        fill_pbr_defaults(tables, written);
    }
    if tables.canvas.is_some() && written.get("image").is_none_or(|image| image.get("samples").is_none()) {
        tables.image.samples = Samples::One;
    }
    let tori = tables.torus.iter_mut().map(|torus| &mut torus.material);
    for material in tori.chain(tables.plane.iter_mut().map(|plane| &mut plane.material)).chain([&mut tables.material]) {
        material.color = Some(material.color());
        if material.shading == Shading::Pbr {
            material.fill_file_values();
        }
    }
    for mesh in &mut tables.mesh {
        let z_up = ["stl", "ply"].contains(&input::extension(Path::new(&mesh.source)).as_str());
        mesh.up.get_or_insert(if z_up { UpAxis::Z } else { UpAxis::Y });
    }
    for light in &mut tables.light {
        if light.direction.is_none() && light.position.is_none() {
            light.direction = Some(Vector::new(0.4, -0.6, -0.7));
            light.space.get_or_insert(Space::View);
        }
        light.space.get_or_insert(Space::World);
    }
    if tables.camera.eye.is_some() {
        tables.camera.target.get_or_insert_default();
    }
    if tables.image.pass == Pass::Ao {
        tables.ssao.get_or_insert_with(Ssao::default);
    }
    if let Some(animation) = &mut tables.animation {
        let plays_a_clip = tables.mesh.iter().any(|mesh| mesh.clip.is_some() || mesh.time.is_some());
        let moves_anyway = animation.orbit.0 != 0.0 || plays_a_clip;
        animation.spin.get_or_insert(Vector::new(0.0, if moves_anyway { 0.0 } else { 360.0 }, 0.0));
    }
    if tables.materials().any(Material::mirrors) {
        tables.environment.get_or_insert(Environment { skybox: false, ..Environment::default() });
    }
    if let Some(environment @ Environment { faces: None, source: None, .. }) = &mut tables.environment {
        environment.source = Some(Source::Builtin(Builtin::Ibl));
    }
}

/// The first key that breaks a rule, with the reason.
fn broken_rule(tables: &Tables) -> Option<(String, String)> {
    let broken = |key: &str, message: &str| Some((key.to_owned(), message.to_owned()));
    let item = |key: &str, index: usize, count: usize| if count > 1 { format!("{key}[{index}]") } else { key.into() };
    let is_zero = |vector: Vector| vector.get().length() < 1.0 / limits::MAGNITUDE;

    if let Some((key, message)) = tables.canvas.as_ref().and_then(|canvas| broken_canvas_rule(canvas, tables)) {
        return broken(&key, message);
    }
    let camera = &tables.camera;
    if camera.eye.zip(camera.target).is_some_and(|(eye, target)| eye.get().distance(target.get()) < 1e-12) {
        return broken("camera.eye", "the eye is on its target, so there is no direction to look in");
    }
    if is_zero(camera.up) {
        return broken("camera.up", "must not be [0, 0, 0]");
    }
    if camera.near.zip(camera.far).is_some_and(|(near, far)| near.0 >= far.0) {
        return broken("camera.far", "must be greater than `near`");
    }
    if camera.from_model.is_some() && (camera.eye.is_some() || camera.target.is_some()) {
        return broken("camera.from_model", "a model's camera has its own place; remove `eye` and `target`");
    }
    if camera.from_model.is_some() && tables.mesh.is_empty() {
        return broken("camera.from_model", "the scene has no mesh");
    }
    if let Some([fx, fy, ..]) = camera.intrinsics {
        if fx.0.min(fy.0) < 1e-3 {
            return broken("camera.intrinsics", "in [fx, fy, cx, cy], fx and fy must be greater than 0");
        }
        if camera.projection == Projection::Orthographic {
            return broken("camera.intrinsics", "an orthographic camera has none");
        }
    }
    for (index, light) in tables.light.iter().enumerate() {
        let key = item("light", index, tables.light.len());
        if light.direction.is_some() && light.position.is_some() {
            return broken(&format!("{key}.position"), "a light has a `direction` or a `position`, not both");
        }
        if light.position.is_some() && light.angle.0 > 0.0 {
            return broken(&format!("{key}.angle"), "a light with a `position` is softened by `radius`");
        }
        if light.direction.is_some() && light.radius.0 > 0.0 {
            return broken(&format!("{key}.radius"), "a light with a `direction` is softened by `angle`");
        }
        if light.direction.is_some_and(is_zero) {
            return broken(&format!("{key}.direction"), "must not be [0, 0, 0]");
        }
    }
    if let Some(index) = tables.mesh.iter().position(|mesh| mesh.source.is_empty()) {
        return broken(&item("mesh", index, tables.mesh.len()), "it needs a `source`: the model's file");
    }
    if matches!(tables.environment, Some(Environment { faces: Some(_), source: Some(_), .. })) {
        return broken("environment.source", "an environment has `faces` or a `source`, not both");
    }
    if tables.animation.as_ref().is_some_and(|a| a.frame.is_some_and(|frame| frame.0 >= a.frames.0)) {
        return broken("animation.frame", "must be less than `frames`; frames count from 0");
    }
    let triangles = tables.torus.iter().map(super::Torus::triangles).fold(0, u64::saturating_add);
    if triangles > limits::TRIANGLES {
        let message = format!("`major_segments` and `minor_segments` make {triangles} triangles");
        return broken("torus.major_segments", &format!("{message}, past the limit of 20 million"));
    }
    None
}

fn broken_canvas_rule(canvas: &Canvas, tables: &Tables) -> Option<(String, &'static str)> {
    const ALONE: &str = "a canvas covers the whole picture, so this would not show";
    let rules = [
        (canvas.source.is_empty(), "canvas", "it needs a `source`: the shader's file"),
        (tables.image.pass != Pass::Color, "image.pass", "a canvas has only the color pass"),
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
    if let Some((_, key, message)) = rules.into_iter().find(|(is_broken, ..)| *is_broken) {
        return Some((key.into(), message));
    }
    canvas.material().uniform_textures().find_map(|(name, texture)| {
        let source = texture.source.to_string().to_lowercase();
        let message = match input::extension(Path::new(&source)).as_str() {
            "" if source.rsplit('/').next()?.starts_with("buffer") => "feedback buffers are not supported",
            "mp3" | "ogg" | "wav" | "flac" => "sound is not supported",
            _ => return None,
        };
        Some((format!("canvas.uniforms.{name}"), message))
    })
}

impl Tables {
    /// Whether the environment is drawn behind the objects.
    pub fn has_sky(&self) -> bool {
        self.image.pass == Pass::Color && self.environment.as_ref().is_some_and(|environment| environment.skybox)
    }

    pub fn has_pbr(&self) -> bool {
        self.materials().any(|material| material.shading == Shading::Pbr)
    }

    pub fn tone_map(&self) -> ToneMap {
        self.image.tone_map.unwrap_or(ToneMap::None)
    }

    /// Whether light above white is kept until the picture is finished.
    pub fn is_hdr(&self) -> bool {
        let is_graded = self.image.exposure.0 != 0.0 || self.tone_map() != ToneMap::None;
        self.image.pass == Pass::Color && (self.has_pbr() || is_graded)
    }

    /// The material of every object.
    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        let tori = self.torus.iter().map(|torus| &torus.material);
        tori.chain(self.mesh.iter().map(|mesh| &mesh.material)).chain(self.plane.iter().map(|plane| &plane.material))
    }
}
