//! Gathers a canvas's passes, and says which frame the picture shows.

use std::collections::BTreeMap;

use super::description::{PassDescription, Target};
use super::pass::{self, CanvasPass};
use super::{export, viewer};
use crate::error::{Error, Result};
use crate::limits;
use crate::revision::Correction;
use crate::scene::{Canvas, Uniform, shadertoy};
use crate::shader::ShaderFile;
use crate::shader::webgl::EntryPoint;
use crate::stage::loader::Loader;
use crate::stage::time::FrameTime;

/// The passes in their order, with the image last, and the image's moment.
pub fn load(canvas: &Canvas, time: FrameTime, loader: &mut Loader<'_>) -> Result<(Vec<CanvasPass>, FrameTime)> {
    let path = loader.beside_scene(&canvas.source);
    let is_export = shadertoy::is_export(&path);
    let mut passes = if is_export {
        loader.confine_to_shader(&path);
        let passes = export::passes(&path, canvas.shader.as_ref(), loader);
        loader.dependencies.confinement = None;
        passes?
    } else {
        loader.dependencies.corrections.insert(Correction::WebGl);
        vec![PassDescription::new("", vec![read(&canvas.source, loader)?], Target::Picture)]
    };
    add_scenes_keys(&mut passes, canvas, loader)?;
    if !is_export {
        add_passes_that_the_code_asks_for(&mut passes, loader)?;
    }

    let names =
        Vec::from_iter(passes.iter().filter(|pass| pass.target != Target::Picture).map(|pass| pass.name.as_str()));
    let loaded = passes.iter().map(|pass| CanvasPass::load(pass, &names, loader)).collect::<Result<Vec<_>>>()?;
    if names.is_empty() && !is_export {
        return Ok((loaded, time));
    }
    // It has run since frame 0.
    let frame = (time.seconds * time.rate).round().max(0.0);
    if names.is_empty() {
        return Ok((loaded, FrameTime { frame: frame as u32, ..time }));
    } else if frame > f64::from(limits::BUFFER_FRAMES) {
        return Err(Error::input(format!(
            "its buffers would run for {frame} frames, past the limit of {}",
            limits::BUFFER_FRAMES
        )));
    }
    Ok((loaded, time.at_frame(frame as u32)))
}

fn read(name: &str, loader: &mut Loader<'_>) -> Result<ShaderFile> {
    let path = loader.beside_scene(name);
    let file = loader.cached(format!("shader file {path:?}"), |mut loader| {
        loader.confine_to_shader(&path);
        Ok(ShaderFile::load(&path, loader.dependencies)?)
    })?;
    Ok(file.value.clone())
}

/// `passes` ends with the image.
fn add_scenes_keys(passes: &mut Vec<PassDescription>, canvas: &Canvas, loader: &mut Loader<'_>) -> Result<()> {
    let size = loader.context.scene.tables.image.size.0;
    for (name, buffer) in canvas.buffers.iter().flatten() {
        if !buffer.source.is_empty() {
            passes.retain(|pass| pass.name != *name || pass.target == Target::Picture);
            passes.insert(0, PassDescription::new(name, vec![read(&buffer.source, loader)?], Target::Buffer { size }));
        }
        let pass = passes.iter_mut().find(|pass| pass.name == *name);
        let pass =
            pass.ok_or_else(|| Error::input(format!("canvas.buffers.{name}: it needs a `source`: the shader's file")))?;
        pass.uniforms.extend(buffer.uniforms.clone().unwrap_or_default());
    }
    let common = canvas.common.as_ref().map(|name| read(name, loader)).transpose()?;
    let given = canvas.uniforms.clone().unwrap_or_default();
    for pass in &mut *passes {
        pass.files.splice(0..0, common.clone());
        if pass.target == Target::Picture {
            pass.uniforms.extend(given.clone());
            continue;
        }
        // The mouse and the like are the same for every pass.
        let numbers = given.iter().filter(|(_, value)| !matches!(value, Uniform::Texture(_)));
        pass.uniforms =
            BTreeMap::from_iter(numbers.chain(&pass.uniforms).map(|(name, value)| (name.clone(), value.clone())));
        if pass::translate(pass, loader)?.value.translation.entry_point == EntryPoint::Cubemap {
            pass.target = Target::Cube;
        }
    }
    passes.sort_by_key(|pass| (pass.target == Target::Picture, pass.target == Target::Cube, pass.name.clone()));
    Ok(())
}

fn add_passes_that_the_code_asks_for(passes: &mut Vec<PassDescription>, loader: &mut Loader<'_>) -> Result<()> {
    let Some(image) = passes.last_mut() else { return Ok(()) };
    let translated = pass::translate(image, loader)?;
    let more = viewer::passes(image, &translated.value.translation.samplers, loader.context.scene.tables.image.size.0);
    passes.splice(0..0, more);
    Ok(())
}
