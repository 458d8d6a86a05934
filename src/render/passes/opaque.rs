//! The opaque pass: forward shading of all that does not blend. A data pass draws everything here.

use crate::error::Result;
use crate::render::draw::{DrawCall, Frame, PassState, Resources, SampleLayer, ShadingInputs, mesh_pass};
use crate::scene::Pass;
use crate::shader::ShaderKind;

pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    layer: &SampleLayer<'_>,
) -> Result<()> {
    let pass = match frame.image().pass {
        // These are worked out from what another pass draws.
        Pass::Depth | Pass::DepthMm => Pass::Position,
        Pass::ViewNormal => Pass::Normal,
        pass => pass,
    };
    let mut calls: Vec<&DrawCall<'_>> = frame.draw_calls.iter().collect();
    if pass == Pass::Color {
        calls.retain(|call| !call.renderable.is_translucent);
    }
    mesh_pass::draw(resources, frame, inputs, &calls, &[layer.viewpoint], PassState::opaque(ShaderKind::Surface(pass)))
}
