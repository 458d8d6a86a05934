//! The fixed-function state. Each draw sets all that it depends on.

use glow::HasContext;

use super::{Api, Capability, Gl, GlError, Rect};

#[derive(Clone, Copy, Default)]
pub struct DrawState {
    pub blend: Blend,
    pub depth: DepthMode,
    pub faces: Faces,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Blend {
    #[default]
    Replace,
    /// Premultiplied colour over what is there.
    Over,
    /// The greatest of each colour channel, and alpha as in `Over`.
    Max,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum DepthMode {
    /// Equal depth passes, so the sky shows on the far plane and the later of two coplanar objects wins.
    #[default]
    Write,
    /// The same with depth clamping: what lies beyond the clip planes is drawn on them.
    WriteClamped,
    /// Passes what is no further than the stored depth, and leaves that alone.
    TestOnly,
    /// The same with depth clamping.
    TestOnlyClamped,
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
            // In OpenGL ES they always are.
            if self.driver().api == Api::Gl {
                api.enable(glow::TEXTURE_CUBE_MAP_SEAMLESS);
            }
            api.disable(glow::DITHER);
            api.enable(glow::DEPTH_TEST);
            api.depth_func(glow::LEQUAL);
        }
    }

    pub(super) fn set_state(&self, state: DrawState) {
        self.switch(glow::CULL_FACE, state.faces.cull_backs);
        self.switch(glow::BLEND, state.blend != Blend::Replace);
        if state.blend != Blend::Replace && self.is_drawing_floats() {
            self.require(Capability::FloatBlending);
        }
        let clamps = matches!(state.depth, DepthMode::WriteClamped | DepthMode::TestOnlyClamped);
        if self.has(Capability::DepthClamp) {
            self.switch(glow::DEPTH_CLAMP, clamps);
        } else if clamps {
            self.require(Capability::DepthClamp);
        }
        let api = self.api();
        // SAFETY: current; no pointers.
        unsafe {
            api.front_face(if state.faces.mirrored { glow::CW } else { glow::CCW });
            api.depth_mask(matches!(state.depth, DepthMode::Write | DepthMode::WriteClamped));
            api.blend_func(glow::ONE, glow::ONE_MINUS_SRC_ALPHA);
            let for_color = if state.blend == Blend::Max { glow::MAX } else { glow::FUNC_ADD };
            api.blend_equation_separate(for_color, glow::FUNC_ADD);
        }
    }

    /// Directs drawing to a part of the bound framebuffer.
    pub fn set_viewport(&self, area: Rect) {
        let [x, y, width, height] = area.signed();
        // SAFETY: current; no pointers.
        unsafe { self.api().viewport(x, y, width, height) }
    }

    /// Directs drawing to a viewport of `size`, of which the bound framebuffer holds the rows from `first_row` up.
    pub fn set_viewport_from_row(&self, size: [u32; 2], first_row: u32) {
        let [_, _, width, height] = Rect::sized(size).signed();
        // SAFETY: current; no pointers.
        unsafe { self.api().viewport(0, -(first_row as i32), width, height) }
    }

    /// An occlusion query: runs `draw`, and also tells whether any sample passed.
    pub fn any_samples_passed<T>(&self, draw: impl FnOnce() -> T) -> Result<(T, bool), GlError> {
        // SAFETY: current; the handle is made here, and its result is read only once it has ended.
        unsafe {
            let query = self.api().create_query().map_err(GlError::creating)?;
            self.api().begin_query(glow::ANY_SAMPLES_PASSED, query);
            let outcome = draw();
            self.api().end_query(glow::ANY_SAMPLES_PASSED);
            let drew = self.api().get_query_parameter_u32(query, glow::QUERY_RESULT) != 0;
            self.api().delete_query(query);
            Ok((outcome, drew))
        }
    }

    fn switch(&self, capability: u32, on: bool) {
        let api = self.api();
        // SAFETY: current; no pointers.
        unsafe { if on { api.enable(capability) } else { api.disable(capability) } }
    }

    /// Has the driver start on what it has been given.
    pub fn flush(&self) {
        // SAFETY: current.
        unsafe { self.api().flush() }
    }

    /// Waits for the driver, so that a stage can be timed.
    pub fn finish(&self) {
        // SAFETY: current.
        unsafe { self.api().finish() }
    }
}
