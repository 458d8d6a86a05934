//! A surface's texels in the form that a GL call takes them.

use std::borrow::Cow;

use super::Api;
use crate::texture::{Precision, Surface, Texels};

/// Uncompressed texels, with the `format` and `type` that describe them to GL.
pub struct Transfer<'a> {
    pub format: u32,
    pub kind: u32,
    pub bytes: Option<Cow<'a, [u8]>>,
}

impl<'a> Transfer<'a> {
    /// For a level whose texels are left undefined.
    pub fn blank(internal: u32) -> Self {
        let (format, _, precision) = exact_form(internal);
        Self { format, kind: gl_type(precision), bytes: None }
    }

    /// None for compressed blocks, whose length GL checks itself. Otherwise the bytes fill the surface's size.
    pub fn of(surface: &'a Surface, internal: u32, api: Api) -> Option<Self> {
        let channels = match &surface.texels {
            Texels::Bytes(bytes) => bytes.len(),
            Texels::Shorts(shorts) => shorts.len(),
            Texels::Floats(floats) => floats.len(),
            Texels::Blocks(..) => return None,
        };
        assert_eq!(channels, 4 * surface.width as usize * surface.height as usize);

        // OpenGL converts whatever it is given. OpenGL ES takes only the texture's own channels and type.
        let (format, kept_channels, precision) = match api {
            Api::Gl => (glow::RGBA, 4, surface.precision()),
            Api::Gles => exact_form(internal),
        };
        let mut bytes = Cow::Borrowed(surface.bytes());
        if precision != surface.precision() {
            bytes = Cow::Owned(surface.map(precision, |texel| texel).bytes().to_vec());
        }
        if kept_channels < 4 {
            bytes = bytes.chunks_exact(4).flat_map(|texel| &texel[..kept_channels]).copied().collect();
        }
        Some(Self { format, kind: gl_type(precision), bytes: Some(bytes) })
    }
}

/// The format, number of channels and precision of the data that match an internal format.
fn exact_form(internal: u32) -> (u32, usize, Precision) {
    match internal {
        glow::R8 => (glow::RED, 1, Precision::Byte),
        glow::RGB8 | glow::RGB565 => (glow::RGB, 3, Precision::Byte),
        glow::RGBA16 => (glow::RGBA, 4, Precision::Short),
        glow::RGBA16F | glow::RGBA32F => (glow::RGBA, 4, Precision::Float),
        _ => (glow::RGBA, 4, Precision::Byte),
    }
}

fn gl_type(precision: Precision) -> u32 {
    match precision {
        Precision::Byte => glow::UNSIGNED_BYTE,
        Precision::Short => glow::UNSIGNED_SHORT,
        Precision::Float => glow::FLOAT,
    }
}
