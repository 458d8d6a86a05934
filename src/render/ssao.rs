//! SSAO, pass 2: the occlusion map.

use std::f32::consts::TAU;
use std::rc::Rc;

use glam::{UVec2, Vec2, Vec3};

use super::resources::{Resources, Target};
use super::tiles::covered;
use crate::error::Result;
use crate::gl::{Framebuffer, Program, Rect, TargetFormat, TextureShape};
use crate::scene::{Kernel, Ssao};
use crate::shader::{Define, Kind, Variant};
use crate::stage::{Lens, Stage};

pub const MAP: Target =
    Target { name: "occlusion", shape: TextureShape::Flat, formats: &[TargetFormat::Rgba32F], depth: false };

/// Occlusion changes slowly across a surface, so from this height and width up the map has half the pixels a side.
const HALVED_FROM: u32 = 600;
/// The longest side of the map, which bounds its memory for any picture.
const LONGEST_SIDE: u32 = 2048;
const SEED: u32 = 0x0070_a0a0;
/// The 4x4 Bayer matrix: neighbours get turns that are far apart.
const NOISE_TILE: [u8; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

/// The occlusion map's pixels.
pub struct MapGrid {
    pub size: [u32; 2],
    /// Map pixels to one picture pixel.
    pub scale: Vec2,
    /// The pixels that are worked out: those that the objects cover, and all that any pass reads round them.
    pub area: Rect,
    lens: Lens,
    half: Vec2,
}

impl MapGrid {
    pub fn new(stage: &Stage, settings: &Ssao, driver_limit: u32) -> Self {
        let picture = UVec2::from(stage.scene.tables.image.size.0);
        let wanted =
            settings.downsample.map_or(if picture.min_element() < HALVED_FROM { 1 } else { 2 }, |count| count.0);
        let factor = wanted.max(picture.max_element().div_ceil(LONGEST_SIDE.min(driver_limit)));
        let size = picture.map(|side| side.div_ceil(factor));
        Self {
            size: size.into(),
            scale: size.as_vec2() / picture.as_vec2(),
            area: covered(stage.cover, size.into(), 3 + settings.blur.0),
            lens: stage.view.lens,
            half: stage.view.half.as_vec2(),
        }
    }

    pub fn variant(&self, kind: Kind) -> Variant {
        Variant::new(kind).with_if(self.lens == Lens::Orthographic, Define::Orthographic)
    }

    pub fn set_uniforms(&self, program: &Program) {
        let size = UVec2::from(self.size).as_vec2();
        let step = 2.0 * self.half / size;
        program.set("u_map_rays", [step, step / 2.0 - self.half].map(|pair| pair.to_array()).as_flattened());
        program.set("u_map_scale", &self.scale.to_array());
        program.set("u_last_texel", &(size - 1.0).to_array());
    }
}

/// Points spread evenly through the volume, rather than bunched at the centre, and for the hemisphere
/// weighted by the cosine. Heights are stratified; turns and lengths follow the R2 sequence from a seeded start.
fn kernel(kind: Kernel, count: u32) -> Vec<[f32; 3]> {
    let start = Vec2::new((SEED & 0xfff) as f32, (SEED >> 12) as f32) / 4096.0;
    let point = |index: u32| {
        let share = (index as f32 + 0.5) / count as f32;
        let Vec2 { x: turn, y: volume } = (start + index as f32 * Vec2::new(0.754_877_7, 0.569_840_3)).fract();
        let z = if kind == Kernel::Hemisphere { (1.0 - share).sqrt() } else { 1.0 - 2.0 * share };
        let direction: Vec3 = (Vec2::from_angle(TAU * turn) * (1.0 - z * z).sqrt()).extend(z);
        (direction * volume.cbrt()).to_array()
    };
    (0..count).map(point).collect()
}

pub fn draw(
    resources: &mut Resources,
    stage: &Stage,
    settings: &Ssao,
    grid: &MapGrid,
    gbuffer: &Framebuffer,
) -> Result<Rc<Framebuffer>> {
    let map = resources.framebuffer(MAP, grid.size)?;
    map.bind(0, grid.area);
    let variant = grid.variant(Kind::Ssao).with(Define::Samples(settings.samples.0));
    let program =
        resources.use_program(stage, variant.with_if(settings.kernel == Kernel::Sphere, Define::Sphere), None)?;
    grid.set_uniforms(&program);
    program.set_texture("u_depth", &gbuffer.colors[0]);
    program.set_texture("u_surface", &gbuffer.colors[1]);
    program.set("u_kernel", kernel(settings.kernel, settings.samples.0).as_flattened());
    let noise = NOISE_TILE.map(|step| Vec2::from_angle(TAU * f32::from(step) / 16.0).to_array());
    program.set("u_noise", noise.as_flattened());
    program.set("u_radius", &[stage.ssao_radius as f32]);
    program.set("u_range", &[(stage.ssao_radius * settings.range.0) as f32]);
    resources.draw_screen();
    Ok(map)
}
