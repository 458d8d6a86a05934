//! Has `trace/` find the environment's shadows, bounce, reflections and what shows through glass, and gives that to GL.

use super::capture;
use crate::error::Result;
use crate::gl::{TargetFormat, Texture, TextureShape};
use crate::parallel;
use crate::render::draw::{Frame, Resources, ScreenGrid, ShadingInputs, TracedTexture};
use crate::stage::Stage;
use crate::trace::{self, CaughtLight, TracedLight};

/// The result with nothing in it, if the picture has one.
pub fn allocate(resources: &mut Resources, frame: &Frame<'_>) -> Result<Option<TracedTexture>> {
    frame.stage.is_traced().then(|| upload(resources, frame, TracedLight::blank(frame.stage))).transpose()
}

/// Runs `upload` on this thread, while others build the BVHs that the stage's rays will need.
pub fn prepare_beside<T>(resources: &mut Resources, stage: &Stage, upload: impl FnOnce(&mut Resources) -> T) -> T {
    if !stage.is_traced() {
        return upload(resources);
    }
    let mut bvhs = resources.bvhs.take();
    let (uploaded, ()) = parallel::beside(|| upload(resources), || trace::prepare_bvhs(stage, &mut bvhs));
    resources.bvhs = bvhs;
    uploaded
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
    let size = light.area.size.into();
    let texture = Texture::target(&resources.gl, shape, TargetFormat::Rgba32F, size)?;
    for (plane, number) in light.layers.into_iter().flatten().zip(0..) {
        texture.fill_layer(number, size, bytemuck::cast_slice(&plane));
    }
    let caught = light.caught.map(|caught| upload_caught(resources, &caught)).transpose()?;
    let grid = ScreenGrid::sized(frame.stage, light.grid.into(), 0);
    Ok(TracedTexture { texture, grid, corner: light.area.corner, layers, planes, caught })
}

fn upload_caught(resources: &Resources, caught: &CaughtLight) -> Result<Texture> {
    let texture = Texture::target(&resources.gl, TextureShape::Layers(1), TargetFormat::R32F, caught.size)?;
    texture.fill_layer(0, caught.size, &caught.shares);
    Ok(texture)
}
