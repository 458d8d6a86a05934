//! The fixed-function state. Each draw sets all that it depends on.

use glow::HasContext;

use super::Gl;

#[derive(Clone, Copy, Default)]
pub struct DrawState {
    pub blend: Blend,
    pub depth: Depth,
    pub faces: Faces,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Blend {
    #[default]
    Replace,
    /// Premultiplied colour over what is there.
    Over,
    /// Colour is not written.
    Keep,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Depth {
    /// Equal depth passes, so the sky shows on the far plane and the later of two coplanar objects wins.
    #[default]
    Nearest,
    /// The same, but what lies beyond the clip planes is drawn on them.
    NearestUnclipped,
    /// Passes what is no further than the stored depth, and leaves that alone.
    #[expect(dead_code, reason = "for blended layers")]
    InFront,
}

/// Which triangles are drawn, and which way their fronts wind.
#[derive(Clone, Copy, Default)]
pub struct Faces {
    pub cull_backs: bool,
    pub mirrored: bool,
}

impl Gl {
    pub(super) fn set_fixed_state(&self) {
        let api = self.api();
        // SAFETY: current; no pointers.
        unsafe {
            api.pixel_store_i32(glow::UNPACK_ALIGNMENT, 1);
            api.pixel_store_i32(glow::PACK_ALIGNMENT, 1);
            api.enable(glow::TEXTURE_CUBE_MAP_SEAMLESS);
            api.disable(glow::DITHER);
            api.enable(glow::DEPTH_TEST);
            api.blend_func(glow::ONE, glow::ONE_MINUS_SRC_ALPHA);
        }
    }

    pub(super) fn set_state(&self, state: DrawState) {
        self.switch(glow::CULL_FACE, state.faces.cull_backs);
        self.switch(glow::BLEND, state.blend == Blend::Over);
        self.switch(glow::DEPTH_CLAMP, state.depth == Depth::NearestUnclipped);
        let (test, writes_depth) = match state.depth {
            Depth::Nearest | Depth::NearestUnclipped => (glow::LEQUAL, true),
            Depth::InFront => (glow::LEQUAL, false),
        };
        let writes_color = state.blend != Blend::Keep;
        let api = self.api();
        // SAFETY: current; no pointers.
        unsafe {
            api.front_face(if state.faces.mirrored { glow::CW } else { glow::CCW });
            api.depth_func(test);
            api.depth_mask(writes_depth);
            api.color_mask(writes_color, writes_color, writes_color, writes_color);
        }
    }

    fn switch(&self, capability: u32, on: bool) {
        let api = self.api();
        // SAFETY: current; no pointers.
        unsafe { if on { api.enable(capability) } else { api.disable(capability) } }
    }

    /// Waits for the driver, so that a stage can be timed.
    pub fn finish(&self) {
        // SAFETY: current.
        unsafe { self.api().finish() }
    }
}
