//! Has `trace/` find the environment's shadows, bounce, reflections and what shows through glass, and gives that to GL.

use super::capture;
use crate::error::Result;
use crate::gl::{TargetFormat, Texture, TextureShape};
use crate::parallel;
use crate::render::draw::{Frame, Resources, ScreenGrid, ShadingInputs, TracedTexture};
use crate::trace::{self, TracedLight};

/// The result with nothing in it, if the picture has one.
pub fn allocate(resources: &mut Resources, frame: &Frame<'_>) -> Result<Option<TracedTexture>> {
    let blank = TracedLight { size: [1, 1], layers: vec![vec![vec![glam::Vec4::W]]] };
    frame.stage.is_traced().then(|| upload(resources, frame, blank)).transpose()
}

/// `meanwhile` runs on this thread while the rays are traced on others.
pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    meanwhile: impl FnOnce(&mut Resources) -> Result<()>,
) -> Result<Option<TracedTexture>> {
    let stage = frame.stage;
    if !stage.is_traced() {
        return Ok(None);
    }
    let captured = capture::run(resources, frame, inputs)?;
    let (mut bvhs, mut timings) = (resources.bvhs.take(), std::mem::take(&mut resources.timings));
    let (done, light) =
        parallel::beside(|| meanwhile(resources), || trace::trace(stage, &captured, &mut bvhs, &mut timings));
    (resources.bvhs, resources.timings) = (bvhs, timings);
    done?;
    resources.lap("compile");
    let texture = upload(resources, frame, light)?;
    resources.lap("upload");
    Ok(Some(texture))
}

fn upload(resources: &Resources, frame: &Frame<'_>, light: TracedLight) -> Result<TracedTexture> {
    let (layers, planes) = (light.layers.len() as u32, light.layers[0].len() as u32);
    let shape = TextureShape::Layers(layers * planes);
    let texture = Texture::target(&resources.gl, shape, TargetFormat::Rgba32F, light.size)?;
    for (plane, number) in light.layers.into_iter().flatten().zip(0..) {
        texture.fill_layer(number, light.size, bytemuck::cast_slice(&plane));
    }
    Ok(TracedTexture { texture, grid: ScreenGrid::sized(frame.stage, light.size.into(), 0), layers, planes })
}
