//! Depth peeling (Everitt, 2001), from back to front: translucent objects are blended in the right order in every pixel.
//! Sorting their triangles would fail where those cross, and where a shader moves them.

use crate::error::Result;
use crate::gl::{Blend, Framebuffer, Program, TargetFormat};
use crate::render::draw::{DrawCall, Frame, PassState, RenderTarget, Resources, SampleLayer, ShadingInputs, mesh_pass};
use crate::scene::Pass;
use crate::shader::{Feature, ShaderKind};

/// Whatever lies in front of this many layers is blended in the order of its triangles.
const MAX_LAYERS: usize = 32;
const DEPTHS: [RenderTarget; 2] = [
    RenderTarget::color_only("peeled depth", &[TargetFormat::R32F]),
    RenderTarget::color_only("next peeled depth", &[TargetFormat::R32F]),
];

/// `target` already holds the opaque objects and the sky.
pub fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    inputs: &ShadingInputs,
    target: &SampleLayer<'_>,
) -> Result<()> {
    if !frame.stage.has_translucent_surfaces() {
        return Ok(());
    }
    let calls = frame.draw_calls.iter().filter(|call| call.renderable.is_translucent).collect();
    let peeler = Peeler { frame, inputs, target, calls };
    let (band, scale) = (target.band, frame.pattern.scale);
    let gl = resources.gl.clone();
    let mut last = resources.framebuffer(DEPTHS[0], band.size(scale))?;
    let mut next = resources.framebuffer(DEPTHS[1], band.size(scale))?;
    band.bind(&gl, &last, 0, scale);
    last.clear(&[[2.0; 4]]);
    for number in 1..=MAX_LAYERS {
        band.bind(&gl, &next, 0, scale);
        next.clear(&[[-1.0; 4]]);
        let (drawn, found_any) = gl.any_samples_passed(|| peeler.find_next_layer(resources, &last))?;
        drawn?;
        target.bind(&gl);
        if !found_any {
            break;
        }
        peeler.shade(resources, &next, if number < MAX_LAYERS { Extent::OneLayer } else { Extent::AndAllInFront })?;
        std::mem::swap(&mut last, &mut next);
    }
    Ok(())
}

struct Peeler<'a> {
    frame: &'a Frame<'a>,
    inputs: &'a ShadingInputs,
    target: &'a SampleLayer<'a>,
    calls: Vec<&'a DrawCall<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    OneLayer,
    AndAllInFront,
}

impl Peeler<'_> {
    /// Leaves the furthest depth that lies in front of `last`.
    fn find_next_layer(&self, resources: &mut Resources, last: &Framebuffer) -> Result<()> {
        let state = PassState { blend: Blend::Max, ..PassState::opaque(ShaderKind::DepthPeeling) };
        self.draw(resources, state, last, Extent::OneLayer)
    }

    fn shade(&self, resources: &mut Resources, layer: &Framebuffer, extent: Extent) -> Result<()> {
        self.draw(resources, PassState::alpha_blended(ShaderKind::Surface(Pass::Color)), layer, extent)
    }

    fn draw(
        &self,
        resources: &mut Resources,
        state: PassState<'_>,
        depths: &Framebuffer,
        extent: Extent,
    ) -> Result<()> {
        let set_layer = |program: &Program| {
            program.set_texture("tr_layer_depth", &depths.colors[0]);
            program.set("tr_layer_is_last", &[f32::from(extent == Extent::AndAllInFront)]);
        };
        let state = PassState { extra: Some((Feature::DepthPeeling, &set_layer)), ..state };
        mesh_pass::draw(resources, self.frame, self.inputs, &self.calls, &[self.target.viewpoint], state)
    }
}
