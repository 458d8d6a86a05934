//! The texels of a screen-space buffer that covers the whole picture, so that tiles cannot disagree at their joins.

use glam::{UVec2, Vec2};

use super::tiles::TileTransform;
use crate::gl::{Program, Rect};
use crate::scene::Projection;
use crate::shader::{Flag, ShaderKind, Variant};
use crate::stage::Stage;

/// Occlusion changes slowly across a surface, so from this height and width up a map has half the pixels a side.
const HALVED_FROM: u32 = 600;

pub struct ScreenGrid {
    pub size: [u32; 2],
    /// Map pixels to one picture pixel.
    scale: Vec2,
    /// The pixels that are worked out: those that the objects cover, and all that any pass reads round them.
    pub area: Rect,
    projection_kind: Projection,
    half: Vec2,
    centre: Vec2,
}

impl ScreenGrid {
    pub fn usual_factor(stage: &Stage) -> u32 {
        let [width, height] = stage.scene.tables.image.size.0;
        if width.min(height) < HALVED_FROM { 1 } else { 2 }
    }

    /// With `factor` picture pixels along a texel's side, or more if the map would pass `longest_side`.
    pub fn new(stage: &Stage, factor: u32, longest_side: u32, margin: u32) -> Self {
        let picture = UVec2::from(stage.scene.tables.image.size.0);
        let factor = factor.max(picture.max_element().div_ceil(longest_side));
        Self::sized(stage, picture.map(|side| side.div_ceil(factor)), margin)
    }

    pub fn sized(stage: &Stage, size: UVec2, margin: u32) -> Self {
        let picture = UVec2::from(stage.scene.tables.image.size.0);
        Self {
            size: size.into(),
            scale: size.as_vec2() / picture.as_vec2(),
            area: covered_pixels(stage.screen_bounds, size.into(), margin),
            projection_kind: stage.view.projection_kind,
            half: stage.view.half_size.as_vec2(),
            centre: stage.view.principal_point.as_vec2(),
        }
    }

    pub fn variant(&self, kind: ShaderKind) -> Variant {
        Variant::new(kind).with_if(self.projection_kind == Projection::Orthographic, Flag::Orthographic)
    }

    /// For drawing objects into the whole map.
    pub fn tile_transform(&self) -> TileTransform {
        let mut tile_transform = TileTransform::whole(self.size);
        tile_transform.place[2] = self.scale.y.recip();
        tile_transform
    }

    /// For `screen.glsl` and the passes that include it.
    pub fn set_ssao_uniforms(&self, program: &Program) {
        program.set("u_map_rays", &self.rays());
        program.set("u_map_scale", &self.scale.to_array());
        program.set("u_last_texel", &self.last_texel());
    }

    /// For `traced_light.glsl`.
    pub fn set_traced_uniforms(&self, program: &Program) {
        program.set("tr_traced_rays", &self.rays());
        program.set("tr_traced_scale", &self.scale.to_array());
    }

    /// The step of view x and y for each texel, and their values at the first one's centre; in perspective, at depth 1.
    fn rays(&self) -> [f32; 4] {
        let step = 2.0 * self.half / UVec2::from(self.size).as_vec2();
        let first = step / 2.0 - self.half * (1.0 + self.centre);
        [step.x, step.y, first.x, first.y]
    }

    fn last_texel(&self) -> [f32; 2] {
        self.size.map(|side| side as f32 - 1.0)
    }
}

/// The pixels that `cover` touches in a picture of `size`, with a margin. Its corner is even, like every
/// tile's, so that the 2x2 blocks that derivatives come from stay in place.
pub fn covered_pixels(cover: [f64; 4], size: [u32; 2], margin: u32) -> Rect {
    let [(x, width), (y, height)] = [0, 1].map(|axis| {
        let start = ((cover[axis] * f64::from(size[axis])) as u32).saturating_sub(margin) & !1;
        let end = (((cover[axis + 2] * f64::from(size[axis])).ceil() as u32) + margin).min(size[axis]);
        (start, end.max(start + 1) - start)
    });
    Rect { x, y, width, height }
}
