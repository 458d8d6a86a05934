//! A shader over the whole picture, with the inputs that Shadertoy and glslViewer would give it.

use crate::error::Result;
use crate::gl::{DrawState, Program};
use crate::render::draw::user_uniforms::{self, UniformTable};
use crate::render::draw::{DrawCall, Frame, PixelType, Resources, SampleLayer, uniforms};
use crate::scene::ColorSpace;
use crate::shader::{Define, Feature, Flag, ShaderKind, Variant};
use crate::stage::{BoundTexture, Renderable};

/// The first of January 2020. A picture must not depend on the day that it is drawn.
const DATE: [f64; 3] = [2020.0, 0.0, 1.0];
/// The frame rate that a still picture reports.
const STILL_RATE: f64 = 60.0;

pub fn draw(resources: &mut Resources, frame: &Frame<'_>, call: &DrawCall<'_>, layer: &SampleLayer<'_>) -> Result<()> {
    let program = resources.use_program(frame.stage, variant(frame, call.renderable), Some(call.renderable))?;
    uniforms::set_surface(&program, frame, call);
    uniforms::set_lighting(&program, frame);
    let table = UniformTable {
        key: "canvas.uniforms",
        sampler_hint: ". It can be an image or a scene, but not a feedback buffer or sound",
        supplied: &set_inputs(&program, frame, call.renderable),
    };
    resources.warnings.extend(user_uniforms::set(&program, frame, call, &table)?);
    uniforms::set_viewpoint(&program, &layer.viewpoint);
    call.mesh.draw(DrawState::default());
    Ok(())
}

fn variant(frame: &Frame<'_>, renderable: &Renderable) -> Variant {
    let mut variant = Variant::new(ShaderKind::Canvas);
    for number in 0..4 {
        let is_cube = channel(renderable, number).is_some_and(BoundTexture::is_cube);
        variant = variant.with(Define::Channel { number, is_cube });
    }
    variant
        .with_if(frame.image().background.0[3] < 1.0, Feature::Translucent)
        .with_if(frame.image().color_space == ColorSpace::Linear, Flag::Linear)
        .with_if(frame.tables().is_hdr(), Feature::Hdr)
}

fn channel(renderable: &Renderable, number: usize) -> Option<&BoundTexture> {
    renderable.uniform_maps.get(&format!("iChannel{number}"))
}

fn resolution(map: &BoundTexture) -> [f64; 3] {
    let [width, height] = map.asset.value.plan.faces[0][0].size();
    [width.into(), height.into(), 1.0]
}

/// Gives the names that it has set. Each is cut or padded to the type that the shader declares.
fn set_inputs(program: &Program, frame: &Frame<'_>, renderable: &Renderable) -> Vec<String> {
    let (time, [width, height]) = (frame.stage.time, frame.image().size.0.map(f64::from));
    let rate = frame.tables().animation.as_ref().map_or(STILL_RATE, |animation| animation.fps.0);
    let channel_sizes = (0..4).flat_map(|number| channel(renderable, number).map_or([0.0; 3], resolution));
    let inputs: [(&[&str], Vec<f64>); 11] = [
        (&["iResolution", "u_resolution", "resolution"], vec![width, height, 1.0]),
        (&["iTime", "iGlobalTime", "u_time", "time"], vec![time.seconds]),
        (&["iChannelTime"], vec![time.seconds; 4]),
        (&["iTimeDelta", "u_delta"], vec![1.0 / rate]),
        (&["iFrameRate"], vec![rate]),
        (&["iFrame", "u_frame"], vec![time.frame.into()]),
        (&["iMouse", "u_mouse", "mouse"], Vec::new()),
        (&["iDate", "u_date"], [&DATE[..], &[time.seconds]].concat()),
        (&["iSampleRate"], vec![44_100.0]),
        (&["iChannelResolution"], channel_sizes.collect()),
        (&["tr_canvas_white"], vec![if frame.output.pixel_type == PixelType::Floats { 1e12 } else { 1.0 }]),
    ];
    let mut supplied = Vec::new();
    for (name, kind, length) in program.uniforms() {
        let listed = inputs.iter().find(|(names, _)| names.contains(&name)).map(|(_, numbers)| numbers.clone());
        // As glslViewer's u_tex0Resolution.
        let of_texture = || Some(resolution(renderable.uniform_maps.get(name.strip_suffix("Resolution")?)?).to_vec());
        if let Some(mut numbers) = listed.or_else(of_texture).filter(|_| !program.lacks_texture(name)) {
            numbers.resize(kind.components() * length, 0.0);
            program.set_exactly(name, &numbers);
            supplied.push(name.to_owned());
        }
    }
    supplied
}
