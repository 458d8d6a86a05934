//! Darkens the picture by the shadows that fall on each shadow catcher.

use crate::error::Result;
use crate::render::draw::{Frame, PassState, Resources, SampleLayer, ShadingInputs, mesh_pass};
use crate::shader::ShaderKind;

pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    layer: &SampleLayer<'_>,
) -> Result<()> {
    let calls = Vec::from_iter(&frame.shadow_catchers);
    let state = PassState::alpha_blended(ShaderKind::ShadowCatcher);
    mesh_pass::draw(resources, frame, inputs, &calls, &[layer.viewpoint], state)
}
