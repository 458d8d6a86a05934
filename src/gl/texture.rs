//! A texture: filled from memory or from a framebuffer, or drawn into.

use glow::{HasContext, PixelUnpackData};

use super::{Gl, GlError, Rect};
use crate::scene::{Format, MagFilter, MinFilter, Wrap};
use crate::texture::{Storage, Surface, Texels};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureShape {
    Flat,
    Cube,
    Layers(u32),
    Multisampled(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetFormat {
    Rgba8,
    Rgba16F,
    Rgba32F,
    R32F,
}

#[derive(Clone, Copy)]
pub struct Sampling {
    pub wrap: [Wrap; 2],
    pub mag: MagFilter,
    pub min: MinFilter,
    pub anisotropy: f32,
}

impl Sampling {
    /// Clamped, and linear within and between mip levels.
    pub const TRILINEAR: Self =
        Self { wrap: [Wrap::Clamp; 2], mag: MagFilter::Linear, min: MinFilter::LinearMipmapLinear, anisotropy: 1.0 };
}

pub struct Texture {
    gl: Gl,
    pub(super) handle: glow::Texture,
    pub(super) shape: TextureShape,
}

impl Texture {
    pub fn new(gl: &Gl, shape: TextureShape) -> Result<Self, GlError> {
        // SAFETY: current.
        let handle = unsafe { gl.api().create_texture() }.map_err(GlError::creating)?;
        Ok(Self { gl: gl.clone(), handle, shape })
    }

    /// A texture to draw into and to read with `texelFetch`.
    pub fn target(gl: &Gl, shape: TextureShape, format: TargetFormat, size: [u32; 2]) -> Result<Self, GlError> {
        let texture = Self::new(gl, shape)?;
        let (api, target, [width, height]) = (gl.api(), texture.bind(0), size.map(|side| side as i32));
        let internal = match format {
            TargetFormat::Rgba8 => glow::RGBA8,
            TargetFormat::Rgba16F => glow::RGBA16F,
            TargetFormat::Rgba32F => glow::RGBA32F,
            TargetFormat::R32F => glow::R32F,
        } as i32;
        let (rgba, bytes, none) = (glow::RGBA, glow::UNSIGNED_BYTE, PixelUnpackData::Slice(None));
        // SAFETY: current; no data is passed.
        unsafe {
            match shape {
                TextureShape::Multisampled(n) => {
                    api.tex_image_2d_multisample(target, n as i32, internal, width, height, true)
                }
                TextureShape::Layers(n) => {
                    api.tex_image_3d(target, 0, internal, width, height, n as i32, 0, rgba, bytes, none)
                }
                TextureShape::Flat | TextureShape::Cube => {
                    api.tex_image_2d(target, 0, internal, width, height, 0, rgba, bytes, none)
                }
            }
        }
        if !matches!(shape, TextureShape::Multisampled(_)) {
            let nearest =
                Sampling { wrap: [Wrap::Clamp; 2], mag: MagFilter::Nearest, min: MinFilter::Nearest, anisotropy: 1.0 };
            texture.set_sampling(nearest, Some(1));
        }
        gl.check("making room for the picture")?;
        Ok(texture)
    }

    /// Binds it to a unit and gives its GL target.
    pub(super) fn bind(&self, unit: u32) -> u32 {
        let target = match self.shape {
            TextureShape::Flat => glow::TEXTURE_2D,
            TextureShape::Cube => glow::TEXTURE_CUBE_MAP,
            TextureShape::Layers(_) => glow::TEXTURE_2D_ARRAY,
            TextureShape::Multisampled(_) => glow::TEXTURE_2D_MULTISAMPLE,
        };
        // SAFETY: current; the handle is this object's own.
        unsafe {
            self.gl.api().active_texture(glow::TEXTURE0 + unit);
            self.gl.api().bind_texture(target, Some(self.handle));
        }
        target
    }

    /// Defines one level of one face, from `surface` or else blank.
    pub fn define(&self, face: u32, level: u32, storage: Storage, size: [u32; 2], surface: Option<&Surface>) {
        let (api, bound, level, [width, height]) = (self.gl.api(), self.bind(0), level as i32, size.map(|n| n as i32));
        let target = if self.shape == TextureShape::Cube { glow::TEXTURE_CUBE_MAP_POSITIVE_X + face } else { bound };
        let (internal, swizzle) = self.layout(storage);
        assert!(surface.is_none_or(|surface| surface.size() == size));
        // SAFETY: current; `transfer_type` checks that the bytes fill the size that GL is told.
        unsafe {
            api.tex_parameter_i32_slice(bound, glow::TEXTURE_SWIZZLE_RGBA, &swizzle.map(|source| source as i32));
            match (surface.map_or(Some(glow::UNSIGNED_BYTE), transfer_type), surface.map(Surface::bytes)) {
                (None, Some(blocks)) => {
                    api.compressed_tex_image_2d(
                        target,
                        level,
                        internal as i32,
                        width,
                        height,
                        0,
                        blocks.len() as i32,
                        blocks,
                    );
                }
                (kind, bytes) => {
                    let (kind, data) = (kind.unwrap_or_default(), PixelUnpackData::Slice(bytes));
                    api.tex_image_2d(target, level, internal as i32, width, height, 0, glow::RGBA, kind, data);
                }
            }
        }
    }

    /// Replaces part of the top level.
    pub fn update(&self, at: [u32; 2], storage: Storage, surface: &Surface) {
        let (api, target, bytes) = (self.gl.api(), self.bind(0), surface.bytes());
        let [x, y, width, height] = [at[0], at[1], surface.width, surface.height].map(|n| n as i32);
        // SAFETY: current; `transfer_type` checks that the bytes fill the size that GL is told.
        unsafe {
            if let Some(kind) = transfer_type(surface) {
                api.tex_sub_image_2d(
                    target,
                    0,
                    x,
                    y,
                    width,
                    height,
                    glow::RGBA,
                    kind,
                    PixelUnpackData::Slice(Some(bytes)),
                );
            } else {
                let blocks = glow::CompressedPixelUnpackData::Slice(bytes);
                api.compressed_tex_sub_image_2d(target, 0, x, y, width, height, self.layout(storage).0, blocks);
            }
        }
    }

    /// Copies from the bottom-left of the bound framebuffer into `to`.
    pub fn copy_from_framebuffer(&self, level: u32, to: Rect) {
        let (target, [x, y, width, height]) = (self.bind(0), to.signed());
        // SAFETY: current; no pointers.
        unsafe { self.gl.api().copy_tex_sub_image_2d(target, level as i32, x, y, 0, 0, width, height) }
    }

    /// The top level of a flat texture, which has this size.
    pub fn read_top_level(&self, [width, height]: [u32; 2]) -> Surface {
        let (api, target) = (self.gl.api(), self.bind(0));
        let mut bytes = vec![0; 4 * width as usize * height as usize];
        // SAFETY: current; the size that GL will write is checked against the slice's first.
        unsafe {
            let stored = [glow::TEXTURE_WIDTH, glow::TEXTURE_HEIGHT]
                .map(|side| api.get_tex_level_parameter_i32(target, 0, side));
            assert_eq!(stored, [width as i32, height as i32]);
            api.pixel_store_i32(glow::PACK_ROW_LENGTH, 0);
            api.get_tex_image(target, 0, glow::RGBA, glow::UNSIGNED_BYTE, glow::PixelPackData::Slice(Some(&mut bytes)));
        }
        Surface { width, height, texels: Texels::Bytes(bytes) }
    }

    /// `levels` is how many were defined, so that a short chain is complete; without it the driver makes them.
    pub fn set_sampling(&self, sampling: Sampling, levels: Option<usize>) {
        let (api, target) = (self.gl.api(), self.bind(0));
        let [wrap_s, wrap_t] = sampling.wrap.map(|wrap| match wrap {
            Wrap::Repeat => glow::REPEAT,
            Wrap::Clamp => glow::CLAMP_TO_EDGE,
            Wrap::Mirror => glow::MIRRORED_REPEAT,
        });
        let mag = if sampling.mag == MagFilter::Nearest { glow::NEAREST } else { glow::LINEAR };
        let min = match sampling.min {
            MinFilter::Nearest => glow::NEAREST,
            MinFilter::Linear => glow::LINEAR,
            MinFilter::NearestMipmapNearest => glow::NEAREST_MIPMAP_NEAREST,
            MinFilter::LinearMipmapNearest => glow::LINEAR_MIPMAP_NEAREST,
            MinFilter::NearestMipmapLinear => glow::NEAREST_MIPMAP_LINEAR,
            MinFilter::LinearMipmapLinear => glow::LINEAR_MIPMAP_LINEAR,
        };
        let anisotropy = sampling.anisotropy.min(self.gl.driver().max_anisotropy);
        // SAFETY: current; no pointers.
        unsafe {
            api.tex_parameter_i32(target, glow::TEXTURE_WRAP_S, wrap_s as i32);
            api.tex_parameter_i32(target, glow::TEXTURE_WRAP_T, wrap_t as i32);
            api.tex_parameter_i32(target, glow::TEXTURE_MAG_FILTER, mag as i32);
            api.tex_parameter_i32(target, glow::TEXTURE_MIN_FILTER, min as i32);
            if anisotropy > 1.0 {
                api.tex_parameter_f32(target, glow::TEXTURE_MAX_ANISOTROPY, anisotropy);
            }
            match levels {
                Some(levels) => api.tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, levels as i32 - 1),
                None => api.generate_mipmap(target),
            }
        }
    }

    /// The internal format, and the swizzle that stands in for the formats that the core profile dropped.
    fn layout(&self, storage: Storage) -> (u32, [u32; 4]) {
        use glow::{ALPHA, BLUE, GREEN, ONE, RED, ZERO};
        let (all, opaque, grey) = ([RED, GREEN, BLUE, ALPHA], [RED, GREEN, BLUE, ONE], [RED, RED, RED, ONE]);
        match storage {
            Storage::Shorts => (glow::RGBA16, all),
            Storage::Floats { .. } => (glow::RGBA32F, all),
            Storage::Blocks { format, srgb } => {
                (format.gl_format(srgb).unwrap_or_default(), if format.channels() == 1 { grey } else { all })
            }
            Storage::Small { format, srgb } => {
                let (internal, swizzle) = match format {
                    Format::Auto | Format::Rgba8 => (glow::RGBA8, all),
                    Format::Rgb565 if self.gl.driver().has_rgb565 => (glow::RGB565, opaque),
                    Format::Rgb8 | Format::Rgb565 => (glow::RGB8, opaque),
                    Format::Luminance => (glow::R8, grey),
                    Format::LuminanceAlpha => (glow::RGBA8, [RED, RED, RED, ALPHA]),
                    Format::Alpha => (glow::RGBA8, [ZERO, ZERO, ZERO, ALPHA]),
                    Format::Rgba4444 => (glow::RGBA4, all),
                    Format::Rgba5551 => (glow::RGB5_A1, all),
                };
                (if srgb { glow::SRGB8_ALPHA8 } else { internal }, swizzle)
            }
        }
    }
}

/// The GL type of a surface's channels; none for blocks, whose length GL checks itself.
fn transfer_type(surface: &Surface) -> Option<u32> {
    let (kind, channels) = match &surface.texels {
        Texels::Bytes(bytes) => (glow::UNSIGNED_BYTE, bytes.len()),
        Texels::Shorts(shorts) => (glow::UNSIGNED_SHORT, shorts.len()),
        Texels::Floats(floats) => (glow::FLOAT, floats.len()),
        Texels::Blocks(..) => return None,
    };
    assert_eq!(channels, 4 * surface.width as usize * surface.height as usize);
    Some(kind)
}

impl Drop for Texture {
    fn drop(&mut self) {
        // SAFETY: current; the handle is this object's own.
        unsafe { self.gl.api().delete_texture(self.handle) }
    }
}
