//! Binds a pass's program, with the inputs that Shadertoy and glslViewer would give it.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::error::Result;
use crate::gl::{Program, Sampling, Texture};
use crate::render::draw::user_uniforms::{self, UniformTable};
use crate::render::draw::{DoubleBuffer, DrawCall, Frame, PixelType, Resources, uniforms};
use crate::scene::ColorSpace;
use crate::shader::{Define, Feature, Flag, SamplerKind, ShaderKind, Variant};
use crate::stage::{CanvasPass, FrameTime, Target};

/// The first of January 2020. A picture must not depend on the day that it is drawn.
const DATE: [f64; 3] = [2020.0, 0.0, 1.0];

/// One pass at one moment.
#[derive(Clone, Copy)]
pub struct PassRun<'a> {
    pub pass: &'a CanvasPass,
    pub call: &'a DrawCall<'a>,
    pub time: FrameTime,
    /// Of what it draws into.
    pub size: [u32; 2],
    pub buffers: &'a [DoubleBuffer],
}

/// What one sampler reads.
struct Input {
    kind: SamplerKind,
    size: [u32; 3],
}

impl PassRun<'_> {
    pub fn use_program(&self, resources: &mut Resources, frame: &Frame<'_>) -> Result<Rc<Program>> {
        let inputs = self.inputs();
        let program = resources.use_program(frame.stage, self.variant(frame, &inputs), Some(self.call.renderable))?;
        self.set_textures(&program, resources)?;
        uniforms::set_exposure(&program, frame);
        program.set("tr_canvas_white", &[if frame.output.pixel_type == PixelType::Floats { 1e12 } else { 1.0 }]);
        program.set("tr_aspect", &[self.size[0] as f32 / self.size[1] as f32]);
        let supplied = &self.set_numbers(&program, &inputs);
        let table = UniformTable { key: "canvas.uniforms", is_shared: !self.buffers.is_empty(), supplied };
        resources.warnings.extend(user_uniforms::set(&program, frame, self.call, &table)?);
        for name in self.pass.unbound.iter().filter(|name| program.uniforms().any(|(used, ..)| used == *name)) {
            resources.warnings.insert(format!(
                "{}: `{name}` is not in canvas.uniforms, so it reads as black",
                frame.stage.scene.name
            ));
        }
        Ok(program)
    }

    fn inputs(&self) -> BTreeMap<&str, Input> {
        let flat_or_cube = |is_cube: bool, [width, height]: [u32; 2]| Input {
            kind: if is_cube { SamplerKind::Cube } else { SamplerKind::Flat },
            size: [width, height, 1],
        };
        let mut inputs = BTreeMap::new();
        for (name, map) in &self.pass.renderable.uniform_maps {
            inputs.insert(name.as_str(), flat_or_cube(map.is_cube(), map.asset.value.plan.faces[0][0].size()));
        }
        for (name, (number, _)) in &self.pass.buffers {
            inputs.insert(name, flat_or_cube(self.buffers[*number].faces == 6, self.buffers[*number].front.size));
        }
        for (name, (volume, _)) in &self.pass.volumes {
            inputs.insert(name, Input { kind: SamplerKind::Volume, size: volume.value.size });
        }
        inputs
    }

    fn variant(&self, frame: &Frame<'_>, inputs: &BTreeMap<&str, Input>) -> Variant {
        let mut variant = Variant::new(ShaderKind::Canvas);
        for number in 0..4 {
            let kind = inputs.get(format!("iChannel{number}").as_str()).map_or(SamplerKind::Flat, |input| input.kind);
            variant = variant.with(Define::Channel { number, kind });
        }
        if self.pass.target != Target::Picture {
            return variant.with(Feature::Buffer);
        }
        variant
            .with_if(frame.image().background.0[3] < 1.0, Feature::Translucent)
            .with_if(frame.image().color_space == ColorSpace::Linear, Flag::Linear)
            .with_if(frame.tables().is_hdr(), Feature::Hdr)
    }

    /// Preparing a texture binds it to the first unit, so all are prepared before any is given to its sampler.
    fn set_textures(&self, program: &Program, resources: &mut Resources) -> Result<()> {
        let mut volumes = Vec::new();
        for (name, (volume, keys)) in &self.pass.volumes {
            let texture = match resources.textures.get(volume) {
                Some(known) => known,
                None => {
                    let texture = Texture::volume(&resources.gl, &volume.value)?;
                    texture.set_sampling(Sampling::of(keys), None);
                    resources.textures.insert(volume, Rc::new(texture))
                }
            };
            volumes.push((name, texture));
        }
        for (number, keys) in self.pass.buffers.values() {
            self.buffers[*number]
                .texture()
                .set_sampling(Sampling::of(keys), (!keys.min_filter.uses_mipmaps()).then_some(1));
        }
        volumes.iter().for_each(|(name, texture)| program.set_texture(name, texture));
        for (name, (number, _)) in &self.pass.buffers {
            program.set_texture(name, self.buffers[*number].texture());
        }
        for (name, map) in &self.pass.renderable.uniform_maps {
            program.set_texture(name, self.call.texture(map));
        }
        Ok(())
    }

    /// Gives the names that it has set. Each is cut or padded to the type that the shader declares.
    fn set_numbers(&self, program: &Program, inputs: &BTreeMap<&str, Input>) -> Vec<String> {
        let (time, [width, height]) = (self.time, self.size.map(f64::from));
        let resolution = |name: &str| inputs.get(name).map(|input| input.size.map(f64::from));
        let channel_sizes = (0..4).flat_map(|number| resolution(&format!("iChannel{number}")).unwrap_or_default());
        let known: [(&[&str], Vec<f64>); 12] = [
            (&["iResolution", "u_resolution", "resolution"], vec![width, height, 1.0]),
            (&["surfaceSize"], vec![width / height, 1.0]),
            (&["iTime", "iGlobalTime", "u_time", "time"], vec![time.seconds]),
            (&["iChannelTime"], vec![time.seconds; 4]),
            (&["iTimeDelta", "u_delta"], vec![1.0 / time.rate]),
            (&["iFrameRate"], vec![time.rate]),
            (&["iFrame", "u_frame"], vec![time.frame.into()]),
            // A buffer must not depend on how long the animation is.
            (&["u_phase"], vec![if self.pass.target == Target::Picture { time.phase } else { 0.0 }]),
            (&["iMouse", "u_mouse", "mouse"], Vec::new()),
            (&["iDate", "u_date"], [&DATE[..], &[time.seconds]].concat()),
            (&["iSampleRate"], vec![44_100.0]),
            (&["iChannelResolution"], channel_sizes.collect()),
        ];
        let mut supplied = Vec::new();
        for (name, kind, length) in program.uniforms().filter(|(name, ..)| !inputs.contains_key(name)) {
            let listed = known.iter().find(|(names, _)| names.contains(&name)).map(|(_, numbers)| numbers.clone());
            // As glslViewer's u_tex0Resolution.
            let of_texture = || Some(resolution(name.strip_suffix("Resolution")?)?.to_vec());
            if let Some(mut numbers) = listed.or_else(of_texture).filter(|_| !program.lacks_texture(name)) {
                numbers.resize(kind.components() * length, 0.0);
                program.set_exactly(name, &numbers);
                supplied.push(name.to_owned());
            }
        }
        supplied
    }
}

/// Draws over the whole viewport, each pixel of which is `scale` pixels of what the shader takes for its picture.
pub fn set_plain_viewpoint(program: &Program, scale: f32) {
    program.set("u_tile.crop", &[1.0, 1.0, 0.0, 0.0]);
    program.set("u_tile.place", &[0.0, 0.0, scale]);
    program.set("u_tile.to_centre", &[0.0; 2]);
}
