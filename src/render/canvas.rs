//! A shader over the whole picture: its variant, and the inputs that Shadertoy and glslViewer would give it.

use super::PixelType;
use super::frame::Frame;
use crate::gl::Program;
use crate::scene::ColorSpace;
use crate::shader::{Define, Feature, Kind, Variant};
use crate::stage::{Item, Map};

/// The first of January 2020. A picture must not depend on the day that it is drawn.
const DATE: [f64; 3] = [2020.0, 0.0, 1.0];
/// The frame rate that a still picture reports.
const STILL_RATE: f64 = 60.0;

pub fn variant(frame: &Frame<'_>, item: &Item) -> Variant {
    let channel = |number| Define::Channel { number, is_cube: channel(item, number).is_some_and(Map::is_cube) };
    (0..4)
        .fold(Variant::new(Kind::Canvas), |variant, number| variant.with(channel(number)))
        .with_if(frame.image().background.0[3] < 1.0, Feature::Translucent)
        .with_if(frame.image().color_space == ColorSpace::Linear, Define::Linear)
        .with_if(frame.stage.scene.tables.is_hdr(), Feature::Hdr)
}

fn channel(item: &Item, number: usize) -> Option<&Map> {
    item.uniform_maps.get(&format!("iChannel{number}"))
}

fn resolution(map: &Map) -> [f64; 3] {
    let [width, height] = map.asset.value.plan.faces[0][0].size();
    [width.into(), height.into(), 1.0]
}

/// Gives the names that it has set. Each is cut or padded to the type that the shader declares.
pub fn set_inputs(program: &Program, frame: &Frame<'_>, item: &Item) -> Vec<String> {
    let (time, [width, height]) = (frame.stage.time, frame.image().size.0.map(f64::from));
    let rate = frame.stage.scene.tables.animation.as_ref().map_or(STILL_RATE, |animation| animation.fps.0);
    let channel_sizes = (0..4).flat_map(|number| channel(item, number).map_or([0.0; 3], resolution));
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
        let of_texture = || Some(resolution(item.uniform_maps.get(name.strip_suffix("Resolution")?)?).to_vec());
        if let Some(mut numbers) = listed.or_else(of_texture).filter(|_| !program.lacks_texture(name)) {
            numbers.resize(kind.components() * length, 0.0);
            program.set_exactly(name, &numbers);
            supplied.push(name.to_owned());
        }
    }
    supplied
}
