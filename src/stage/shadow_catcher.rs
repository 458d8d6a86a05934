//! A shadow catcher: a plane that shows only the shadows on it. It casts none itself.

use super::camera::View;
use super::layout::Object;
use super::loader::Loader;
use super::materials;
use super::renderable::Renderable;
use crate::error::Result;
use crate::scene::{Pass, Shading};

pub fn load(object: &Object<'_>, number: u32, view: &View, loader: &mut Loader<'_>) -> Result<Vec<Renderable>> {
    let tables = &loader.context.scene.tables;
    let mut planes = materials::load_object(object, number, view, loader)?;
    for plane in &mut planes {
        // From below it would hide what stands on it.
        plane.culls_back_faces = true;
        plane.border_fade = object.border_fade;
        // Its opacity only weakens the shadow.
        plane.is_translucent = false;
        // It weighs the lights as the scene's objects do.
        if tables.has_pbr() && tables.image.pass == Pass::Color {
            plane.material.shading = Shading::Pbr;
        }
    }
    Ok(planes)
}
