//! What the earlier passes leave for the shading of later ones.

use std::rc::Rc;

use glam::DMat4;

use super::screen_grid::ScreenGrid;
use crate::gl::{Framebuffer, Program};
use crate::stage::{ShadowMaps, Stage};

/// Each is there once its pass has run, if the scene has it.
#[derive(Default)]
pub struct ShadingInputs {
    pub shadow_atlas: Option<Rc<Framebuffer>>,
    pub sky_shadow: Option<SkyShadow>,
    pub ambient_occlusion: Option<AmbientOcclusion>,
    pub transmission: Option<TransmissionBuffer>,
}

/// How much of the sky each point sees, and the light that bounces onto it.
pub struct SkyShadow {
    pub grid: ScreenGrid,
    /// The guide image for bilateral upsampling.
    pub guide: Rc<Framebuffer>,
    pub shadow: Rc<Framebuffer>,
}

/// SSAO's result.
pub struct AmbientOcclusion {
    pub grid: ScreenGrid,
    pub map: Rc<Framebuffer>,
}

/// The picture without its glass, with mip levels for rough glass. Its alpha is coverage.
pub struct TransmissionBuffer {
    /// It holds the whole picture, because a ray may bend out of its tile.
    pub picture: Framebuffer,
    /// It is copied from the opaque pass, which then draws the picture at once and leaves the glass until after that.
    pub is_copied_from_opaque_pass: bool,
}

impl ShadingInputs {
    /// The data passes read this too.
    pub(super) fn set_occlusion_uniforms(&self, program: &Program) {
        if let Some(occlusion) = &self.ambient_occlusion {
            occlusion.grid.set_ssao_uniforms(program);
            program.set_texture("u_occlusion", &occlusion.map.colors[0]);
        }
    }

    pub(super) fn set_lighting_uniforms(&self, program: &Program, stage: &Stage) {
        if let (Some(atlas), Some(maps)) = (&self.shadow_atlas, &stage.shadows.lights) {
            program.set_texture("tr_shadow_atlas", &atlas.colors[0]);
            set_shadow_map_uniforms(program, maps);
        }
        if let (Some(SkyShadow { grid, guide, shadow }), Some(maps)) = (&self.sky_shadow, &stage.shadows.sky) {
            grid.set_guide_uniforms(program);
            program.set("tr_sky_unit", &[maps.unit]);
            program.set_texture("tr_sky_guide", &guide.colors[0]);
            program.set_texture("tr_sky_factors", &shadow.colors[0]);
            program.set_texture("tr_sky_specular_bounce", &shadow.colors[1]);
        }
        if let Some(transmission) = &self.transmission {
            program.set_texture("tr_transmission_buffer", &transmission.picture.colors[0]);
        }
    }
}

fn set_shadow_map_uniforms(program: &Program, maps: &ShadowMaps) {
    program.set("tr_shadow_tiles", &[maps.side as f32, maps.columns as f32]);
    for (index, map) in maps.maps.iter().enumerate() {
        let set = |field: &str, values: &[f32]| program.set(&format!("tr_shadow_maps[{index}].{field}"), values);
        set("from_view", &DMat4::from(map.from_view).as_mat4().to_cols_array());
        set("projection", &[map.kind as u8 as f32]);
        set("texel_scale", &[map.texel_scale as f32]);
        set("height_scale", &[map.height_scale as f32]);
        set("penumbra_scale", &[map.penumbra_scale as f32]);
        set("top", &[map.top as f32]);
        set("taps", &[map.taps as f32]);
        set("first_tile", &[map.first_tile as f32]);
    }
}
