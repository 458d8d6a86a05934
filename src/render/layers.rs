//! Translucent objects, blended in the right order in every pixel by depth peeling. Sorting their triangles would fail
//! where those cross, and where a shader moves them.

use super::draw_call::DrawCall;
use super::frame::Frame;
use super::resources::{Resources, Target};
use super::surface::{self, State, Viewpoint};
use super::tiles::Band;
use crate::error::Result;
use crate::gl::{Blend, Depth, Framebuffer, Program, TargetFormat, TextureShape};
use crate::scene::Pass;
use crate::shader::{Feature, Kind};

/// Whatever lies in front of this many layers is blended in the order of its triangles.
const MOST_LAYERS: usize = 32;
const DEPTHS: Target =
    Target { name: "layer", shape: TextureShape::Flat, formats: &[TargetFormat::R32F], depth: false };

/// One sample of each pixel, which already holds the opaque objects and the sky.
pub struct Canvas<'a> {
    pub samples: &'a Framebuffer,
    pub layer: u32,
    pub band: Band,
    pub viewpoint: Viewpoint,
}

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, calls: &[&DrawCall<'_>], canvas: &Canvas<'_>) -> Result<()> {
    let (band, scale) = (canvas.band, frame.pattern.scale);
    let gl = resources.gl.clone();
    let mut behind = resources.framebuffer(DEPTHS, band.size(scale))?;
    let mut next = resources.framebuffer(Target { name: "other layer", ..DEPTHS }, band.size(scale))?;
    band.bind(&gl, &behind, 0, scale);
    behind.clear(&[[2.0; 4]]);
    let mut draw = |state: State<'_>, depths: &Framebuffer, is_last: bool| {
        let set_layer = |program: &Program| {
            program.set_texture("tr_layer_depth", &depths.colors[0]);
            program.set("tr_layer_is_last", &[f32::from(is_last)]);
        };
        let state = State { extra: Some((Feature::Layered, &set_layer)), ..state };
        surface::draw(resources, frame, calls.iter().copied(), &[canvas.viewpoint], state)
    };
    for number in 1..=MOST_LAYERS {
        band.bind(&gl, &next, 0, scale);
        next.clear(&[[-1.0; 4]]);
        let find = State { blend: Blend::Greatest, ..State::opaque(Kind::Layer) };
        let (drawn, found_any) = gl.watch(|| draw(find, &behind, false))?;
        drawn?;
        band.bind(&gl, canvas.samples, canvas.layer, scale);
        if !found_any {
            break;
        }
        let shade = State { blend: Blend::Over, depth: Depth::InFront, ..State::opaque(Kind::Surface(Pass::Color)) };
        draw(shade, &next, number == MOST_LAYERS)?;
        std::mem::swap(&mut behind, &mut next);
    }
    Ok(())
}
