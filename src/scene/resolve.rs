//! From the merged tree to typed tables: layers the materials, and fills in defaults that depend on other keys.

use std::path::Path;

use super::error::SceneError;
use super::node::{Node, Value};
use super::numbers::Vector;
use super::root::{Tables, VERSION};
use super::style::{BuiltinScene, STUDIO, Style, THUMBNAIL, plane_preset};
use super::{
    Builtin, ColorSpace, Environment, Material, Pass, Samples, Shading, Source, Space, Ssao, ToneMap, Up, de,
    model_format, schema, validate,
};
use crate::limits;

pub fn tables(mut root: Node) -> Result<Tables, SceneError> {
    check_version(&root)?;
    let has_canvas = root.get("canvas").is_some_and(|canvas| !canvas.is_off());
    if !has_canvas && root.get("torus").is_none() && root.get_mut("mesh").is_none_or(|mesh| mesh.items_mut().is_empty())
    {
        root.insert("torus", Node::table(&root.origin));
    }
    let is_in_studio = root.take(STUDIO.name).is_some();
    let is_thumbnail = root.take(THUMBNAIL.name).is_some();
    check_counts(&mut root)?;
    layer_materials(&mut root)?;
    let mut tables = de::read(&root, "").map_err(|error| error.with_key_suggestions(schema::tables_with))?;
    if is_thumbnail {
        fill_thumbnail_defaults(&mut tables, &root);
    }
    fill_defaults(&mut tables, &root);
    if let Some(environment) = &mut tables.environment
        && root.get("environment").and_then(|written| written.get("through_glass")).is_none()
    {
        environment.through_glass = !is_in_studio;
    }
    match validate::tables(&tables) {
        Ok(()) => Ok(tables),
        Err(validate::Violation { key, message }) => Err(SceneError::at(root.origin_of(&key), &key, message)),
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

fn style_of(table: &Node, key: &str) -> Result<Option<Style>, SceneError> {
    table.get("style").map(|node| de::read(node, key)).transpose()
}

/// The scene's material laid over a style. The studio's shading gives way to a style that has its own.
fn over_style(style: Style, shared: &Node) -> Result<Node, SceneError> {
    let mut material = style.preset()?;
    let mut shared = shared.clone();
    let is_studios = shared.get("shading").is_some_and(BuiltinScene::gave);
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

fn fill_thumbnail_defaults(tables: &mut Tables, written: &Node) {
    for mesh in &mut tables.mesh {
        mesh.up.get_or_insert(Up::Auto);
    }
    let camera_key = |key| written.get("camera")?.get(key);
    if camera_key("auto_angle").is_none() {
        let is_left_to_us = |key| camera_key(key).is_none_or(BuiltinScene::gave);
        tables.camera.auto_angle = ["azimuth", "elevation", "up"].into_iter().all(is_left_to_us);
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
        material.color = Some(material.color.or(material.fallback_color).unwrap_or(material.color()));
        if material.shading == Shading::Pbr {
            material.fill_file_values();
        }
    }
    for mesh in &mut tables.mesh {
        mesh.up.get_or_insert(model_format::default_up(Path::new(&mesh.source)));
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
        environment.source = Some(Source::Builtin(Builtin::Sky));
    }
}
