//! What the earlier passes leave for the shading of later ones.

use std::rc::Rc;

use glam::{DMat4, UVec2};

use super::feedback::FeedbackBuffers;
use super::screen_grid::ScreenGrid;
use crate::gl::{Framebuffer, Program, Texture};
use crate::stage::{ShadowMaps, Stage};

/// Each is there once its pass has run, if the scene has it.
#[derive(Default)]
pub struct ShadingInputs {
    pub shadow_atlas: Option<Rc<Framebuffer>>,
    pub traced_light: Option<TracedTexture>,
    pub ambient_occlusion: Option<AmbientOcclusion>,
    pub feedback: Option<FeedbackBuffers>,
}

/// A `TracedLight` in GL.
pub struct TracedTexture {
    pub texture: Texture,
    pub grid: ScreenGrid,
    /// The grid's texel at which the texture starts.
    pub corner: UVec2,
    pub layers: u32,
    /// In each layer.
    pub planes: u32,
    /// The shadow catchers' own.
    pub caught: Option<Texture>,
}

/// SSAO's result.
pub struct AmbientOcclusion {
    pub grid: ScreenGrid,
    pub map: Rc<Framebuffer>,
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
        if let (Some(atlas), Some(maps)) = (&self.shadow_atlas, &stage.shadow_maps) {
            program.set_texture("tr_shadow_atlas", &atlas.colors[0]);
            set_shadow_map_uniforms(program, maps);
        }
        if let Some(traced) = &self.traced_light {
            traced.grid.set_traced_uniforms(program);
            program.set_texture("tr_traced", &traced.texture);
            program.set("tr_traced_layers", &[traced.layers as f32]);
            program.set("tr_traced_planes", &[traced.planes as f32]);
            program.set("tr_traced_corner", &traced.corner.as_vec2().to_array());
            if let Some(caught) = &traced.caught {
                program.set_texture("tr_caught", caught);
            }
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
