//! The little fixed-function state that the passes change. Each draw sets all that it depends on.

use glow::HasContext;

use super::Gl;

/// Which triangles are drawn, and which way their fronts wind.
#[derive(Clone, Copy)]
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
            // Equal depth passes, so the sky shows on the far plane and the later of two coplanar objects wins.
            api.depth_func(glow::LEQUAL);
            api.enable(glow::DEPTH_TEST);
        }
    }

    pub fn set_faces(&self, faces: Faces) {
        let api = self.api();
        // SAFETY: current; no pointers.
        unsafe {
            if faces.cull_backs {
                api.enable(glow::CULL_FACE)
            } else {
                api.disable(glow::CULL_FACE)
            }
            api.front_face(if faces.mirrored { glow::CW } else { glow::CCW });
        }
    }

    /// Waits for the driver, so that a stage can be timed.
    pub fn finish(&self) {
        // SAFETY: current.
        unsafe { self.api().finish() }
    }
}
