//! Finds out whether llvmpipe has cut a shader's loops short, which it does without a word after 65,535 turns in all.

use super::inputs::{PassRun, set_plain_viewpoint};
use crate::gl::{DrawState, Framebuffer, Program, Rect};
use crate::render::draw::Resources;

/// The pixels along the longer side of the sample.
const SAMPLES: u32 = 33;

/// Runs the bound program on a sample of its pixels, with the test of `tr_were_loops_cut_short`.
///
/// It draws into the corner of the framebuffer that the pass itself will fill, since another would cost a compilation.
pub fn check(resources: &mut Resources, run: &PassRun<'_>, program: &Program, framebuffer: &Framebuffer) {
    if !run.pass.has_loops || !resources.gl.driver().is_llvmpipe() {
        return;
    }
    // An odd step lands on the centres of pixels.
    let step = run.size[0].max(run.size[1]).div_ceil(SAMPLES) | 1;
    let size = [0, 1].map(|axis| (run.size[axis] / step).clamp(1, framebuffer.size[axis]));
    framebuffer.bind(0, Rect::sized(size));
    framebuffer.clear(&[[0.0; 4]]);
    set_plain_viewpoint(program, step as f32);
    program.set("tr_probe_turns", &[2.0]);
    run.call.mesh.draw(DrawState::default());
    program.set("tr_probe_turns", &[0.0]);

    let mut pixels = vec![0; (size[0] * size[1]) as usize * framebuffer.pixel_bytes()];
    framebuffer.read(size, size[0], &mut pixels);
    if pixels.iter().any(|&byte| byte != 0) {
        let name = run.pass.renderable.material.fragment_shader.as_deref().unwrap_or_default();
        let advice = "the picture may be wrong there; a GPU would run them out";
        resources
            .warnings
            .insert(format!("{name}: llvmpipe has cut its loops short after 65,535 turns in a pixel, so {advice}"));
    }
}
