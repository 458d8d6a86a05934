//! Runs a shader's buffers from frame 0 up to the picture's own.

use std::time::{Duration, Instant};

use super::inputs::{PassRun, set_plain_viewpoint};
use super::loop_limit;
use crate::error::Result;
use crate::gl::{DrawState, Rect};
use crate::render::draw::{DoubleBuffer, FeedbackBuffers, Frame, Resources};
use crate::stage::{Stage, Target};

const PROGRESS_INTERVAL: Duration = Duration::from_secs(3);

/// For each face of a cube, in GL's order: the directions in which s and t grow, and that of its middle.
const CUBE_FACES: [[[f32; 3]; 3]; 6] = [
    [[0., 0., -1.], [0., -1., 0.], [1., 0., 0.]],
    [[0., 0., 1.], [0., -1., 0.], [-1., 0., 0.]],
    [[1., 0., 0.], [0., 0., 1.], [0., 1., 0.]],
    [[1., 0., 0.], [0., 0., -1.], [0., -1., 0.]],
    [[1., 0., 0.], [0., -1., 0.], [0., 0., 1.]],
    [[-1., 0., 0.], [0., -1., 0.], [0., 0., -1.]],
];

/// It goes on from the buffers of the last picture, if those are an earlier frame of the same run. `progress` is told
/// from time to time how many frames are done, and of how many.
pub fn run(
    resources: &mut Resources,
    frame: &Frame<'_>,
    progress: &mut dyn FnMut(u32, u32),
) -> Result<Option<FeedbackBuffers>> {
    let stage = frame.stage;
    if stage.canvas.len() < 2 {
        return Ok(None);
    }
    let wanted = stage.time.frame + 1;
    let kept =
        resources.feedback.take().filter(|kept| kept.frames <= wanted && kept.key == FeedbackBuffers::key_of(stage));
    let mut feedback = match kept {
        Some(kept) => kept,
        None => FeedbackBuffers::new(&resources.gl, stage)?,
    };
    let first = if has_memory(stage) { feedback.frames } else { feedback.frames.max(stage.time.frame) };
    let mut last_report = Instant::now();
    for number in first..wanted {
        step(resources, frame, &mut feedback.buffers, number)?;
        resources.gl.check("drawing a buffer")?;
        if last_report.elapsed() > PROGRESS_INTERVAL {
            progress(number + 1, wanted);
            last_report = Instant::now();
        }
    }
    feedback.frames = wanted;
    resources.warnings.extend(feedback.warnings);
    feedback.warnings = resources.warnings.iter().cloned().collect();
    resources.lap("buffers");
    Ok(Some(feedback))
}

/// Whether a frame can depend on the one before it.
fn has_memory(stage: &Stage) -> bool {
    stage.canvas.iter().enumerate().any(|(reader, pass)| {
        let reads_last_frame =
            |read: usize| read >= reader && !matches!(stage.canvas[read].target, Target::Scratch { .. });
        pass.may_discard && pass.target != Target::Picture
            || pass.buffers.values().any(|&(read, _)| reads_last_frame(read))
    })
}

fn step(resources: &mut Resources, frame: &Frame<'_>, buffers: &mut [DoubleBuffer], number: u32) -> Result<()> {
    let passes = &frame.stage.canvas;
    let (late, others): (Vec<usize>, Vec<usize>) =
        (0..buffers.len()).partition(|&index| passes[index].target == Target::Backbuffer);
    // The picture of the frame before is drawn first, while the other buffers still hold that frame.
    for index in late.into_iter().filter(|_| number > 0) {
        draw(resources, frame, buffers, index, number - 1)?;
    }
    for (_, buffer) in passes.iter().zip(&*buffers).filter(|(pass, _)| matches!(pass.target, Target::Scratch { .. })) {
        buffer.clear();
    }
    others.into_iter().try_for_each(|index| draw(resources, frame, buffers, index, number))
}

/// Draws one pass for one frame.
fn draw(
    resources: &mut Resources,
    frame: &Frame<'_>,
    buffers: &mut [DoubleBuffer],
    index: usize,
    number: u32,
) -> Result<()> {
    let (pass, call, into) = (&frame.stage.canvas[index], &frame.canvas[index], &buffers[index]);
    let run = &PassRun { pass, call, time: frame.stage.time.at_frame(number), size: into.back.size, buffers };
    let program = run.use_program(resources, frame)?;
    program.set("tr_cube_size", &[run.size[0] as f32]);
    // At frames 0, 1, 2, 4 and so on. The test would spoil what a discarded fragment leaves in place.
    if (number.count_ones() <= 1 || !has_memory(frame.stage)) && !pass.may_discard {
        program.set("tr_cube_face", CUBE_FACES[0].as_flattened());
        loop_limit::check(resources, run, &program, &into.back);
    }
    set_plain_viewpoint(&program, 1.0);
    for face in 0..into.faces {
        into.back.bind(face, Rect::sized(run.size));
        program.set("tr_cube_face", CUBE_FACES[face as usize].as_flattened());
        run.call.mesh.draw(DrawState::default());
    }
    buffers[index].swap();
    Ok(())
}
