//! A texture: filled from memory or from a framebuffer, or drawn into.

use std::cell::Cell;

use glow::{HasContext, PixelPackData, PixelUnpackData};

use super::transfer::Transfer;
use super::{Api, Capability, Gl, GlError, Rect};
use crate::scene::{self, Format, MagFilter, MinFilter, Wrap};
use crate::texture::{Precision, Storage, Surface, Texels, Volume};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureShape {
    Flat,
    Cube,
    Volume,
    Layers(u32),
    Multisampled(u32),
}

impl TextureShape {
    pub(super) fn gl_target(self) -> u32 {
        match self {
            Self::Flat => glow::TEXTURE_2D,
            Self::Cube => glow::TEXTURE_CUBE_MAP,
            Self::Volume => glow::TEXTURE_3D,
            Self::Layers(_) => glow::TEXTURE_2D_ARRAY,
            Self::Multisampled(_) => glow::TEXTURE_2D_MULTISAMPLE,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetFormat {
    Rgba8,
    Rgba16F,
    Rgba32F,
    R32F,
}

impl TargetFormat {
    pub(super) fn is_32_bit(self) -> bool {
        matches!(self, Self::Rgba32F | Self::R32F)
    }
}

#[derive(Clone, Copy)]
pub struct Sampling {
    pub wrap: [Wrap; 2],
    pub mag: MagFilter,
    pub min: MinFilter,
    pub anisotropy: f32,
}

impl Sampling {
    pub fn of(keys: &scene::Texture) -> Self {
        Self { wrap: keys.wrap.0, mag: keys.mag_filter, min: keys.min_filter, anisotropy: keys.anisotropy.0 as f32 }
    }

    /// Clamped, and linear within and between mip levels.
    pub const TRILINEAR: Self =
        Self { wrap: [Wrap::Clamp; 2], mag: MagFilter::Linear, min: MinFilter::LinearMipmapLinear, anisotropy: 1.0 };
}

pub struct Texture {
    gl: Gl,
    pub(super) handle: glow::Texture,
    pub(super) shape: TextureShape,
    /// The GL internal format, once it has one.
    internal: Cell<u32>,
}

impl Texture {
    pub fn new(gl: &Gl, shape: TextureShape) -> Result<Self, GlError> {
        // SAFETY: current.
        let handle = unsafe { gl.api().create_texture() }.map_err(GlError::creating)?;
        Ok(Self { gl: gl.clone(), handle, shape, internal: Cell::new(0) })
    }

    /// A texture to draw into and to read with `texelFetch`.
    pub fn target(gl: &Gl, shape: TextureShape, format: TargetFormat, size: [u32; 2]) -> Result<Self, GlError> {
        let limit = gl.driver().max_texture_size;
        if size[0].max(size[1]) > limit {
            let cause = format!("it needs {}x{} pixels at once, and the limit is {limit} a side", size[0], size[1]);
            return Err(GlError::Failed { doing: "making room for the picture", cause });
        }
        let texture = Self::new(gl, shape)?;
        let (api, target, [width, height]) = (gl.api(), texture.bind(0), size.map(|side| side as i32));
        let (internal, channels, kind) = match format {
            TargetFormat::Rgba8 => (glow::RGBA8, glow::RGBA, glow::UNSIGNED_BYTE),
            TargetFormat::Rgba16F => (glow::RGBA16F, glow::RGBA, glow::FLOAT),
            TargetFormat::Rgba32F => (glow::RGBA32F, glow::RGBA, glow::FLOAT),
            TargetFormat::R32F => (glow::R32F, glow::RED, glow::FLOAT),
        };
        texture.internal.set(internal);
        if format != TargetFormat::Rgba8 {
            gl.require(Capability::FloatTargets);
        }
        let (stored, none) = (internal as i32, PixelUnpackData::Slice(None));
        // SAFETY: current; no data is passed.
        unsafe {
            match shape {
                // OpenGL 3.3 has only the first of these calls, and OpenGL ES only the second.
                TextureShape::Multisampled(n) if gl.driver().api == Api::Gl => {
                    api.tex_image_2d_multisample(target, n as i32, stored, width, height, true)
                }
                TextureShape::Multisampled(n) => {
                    api.tex_storage_2d_multisample(target, n as i32, internal, width, height, true)
                }
                TextureShape::Layers(n) => {
                    api.tex_image_3d(target, 0, stored, width, height, n as i32, 0, channels, kind, none)
                }
                TextureShape::Cube => {
                    for face in (glow::TEXTURE_CUBE_MAP_POSITIVE_X..).take(6) {
                        api.tex_image_2d(
                            face,
                            0,
                            stored,
                            width,
                            height,
                            0,
                            channels,
                            kind,
                            PixelUnpackData::Slice(None),
                        );
                    }
                }
                TextureShape::Flat | TextureShape::Volume => {
                    api.tex_image_2d(target, 0, stored, width, height, 0, channels, kind, none)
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

    pub fn volume(gl: &Gl, volume: &Volume) -> Result<Self, GlError> {
        assert_eq!(volume.texels.len(), volume.size.iter().product::<u32>() as usize);
        let texture = Self::new(gl, TextureShape::Volume)?;
        let (target, [width, height, depth]) = (texture.bind(0), volume.size.map(|side| side as i32));
        let data = PixelUnpackData::Slice(Some(volume.texels.as_flattened()));
        // SAFETY: current; the texels were just checked to fill the size that GL is told.
        unsafe {
            gl.api().tex_image_3d(
                target,
                0,
                glow::RGBA8 as i32,
                width,
                height,
                depth,
                0,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                data,
            )
        }
        Ok(texture)
    }

    /// Binds it to a unit and gives its GL target.
    pub(super) fn bind(&self, unit: u32) -> u32 {
        let target = self.shape.gl_target();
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
        self.internal.set(internal);
        if storage == Storage::Shorts {
            self.gl.require(Capability::SixteenBitTextures);
        }
        let transfer = match surface {
            Some(surface) => Transfer::of(surface, internal, self.gl.driver().api),
            None => Some(Transfer::blank(internal)),
        };
        let stored = internal as i32;
        // SAFETY: current; a transfer's bytes fill the size that GL is told.
        unsafe {
            for (channel, source) in (glow::TEXTURE_SWIZZLE_R..).zip(swizzle) {
                api.tex_parameter_i32(bound, channel, source as i32);
            }
            if let Some(Transfer { format, kind, bytes }) = transfer {
                let data = PixelUnpackData::Slice(bytes.as_deref());
                api.tex_image_2d(target, level, stored, width, height, 0, format, kind, data);
            } else if let Some(blocks) = surface.map(Surface::bytes) {
                api.compressed_tex_image_2d(target, level, stored, width, height, 0, blocks.len() as i32, blocks);
            }
        }
    }

    /// Replaces part of a level.
    pub fn update(&self, level: u32, at: [u32; 2], surface: &Surface) {
        let (api, target, internal) = (self.gl.api(), self.bind(0), self.internal.get());
        let [level, x, y, width, height] = [level, at[0], at[1], surface.width, surface.height].map(|n| n as i32);
        // SAFETY: current; a transfer's bytes fill the size that GL is told.
        unsafe {
            if let Some(Transfer { format, kind, bytes }) = Transfer::of(surface, internal, self.gl.driver().api) {
                let data = PixelUnpackData::Slice(bytes.as_deref());
                api.tex_sub_image_2d(target, level, x, y, width, height, format, kind, data);
            } else {
                let blocks = glow::CompressedPixelUnpackData::Slice(surface.bytes());
                api.compressed_tex_sub_image_2d(target, level, x, y, width, height, internal, blocks);
            }
        }
    }

    /// Fills one layer of a target of this size, with a float for each channel of each texel.
    pub fn fill_layer(&self, layer: u32, [width, height]: [u32; 2], floats: &[f32]) {
        let (channels, count) = if self.internal.get() == glow::R32F { (glow::RED, 1) } else { (glow::RGBA, 4) };
        assert_eq!(floats.len(), count * width as usize * height as usize);
        let (target, data) = (self.bind(0), PixelUnpackData::Slice(Some(bytemuck::cast_slice(floats))));
        let [layer, width, height] = [layer, width, height].map(|number| number as i32);
        // SAFETY: current; the floats were just checked to fill the size that GL is told.
        unsafe { self.gl.api().tex_sub_image_3d(target, 0, 0, 0, layer, width, height, 1, channels, glow::FLOAT, data) }
    }

    /// Copies from the bottom-left of the bound framebuffer into `to`.
    pub fn copy_from_framebuffer(&self, level: u32, to: Rect) {
        // OpenGL ES does not copy between linear and sRGB, or between integers and floats.
        if self.gl.driver().api == Api::Gles {
            return self.update(level, [to.x, to.y], &read_bound(&self.gl, to.size(), self.gl.is_drawing_floats()));
        }
        let (target, [x, y, width, height]) = (self.bind(0), to.signed());
        // SAFETY: current; no pointers.
        unsafe { self.gl.api().copy_tex_sub_image_2d(target, level as i32, x, y, 0, 0, width, height) }
    }

    /// The top level of a flat texture, which has this size, as bytes.
    pub fn read_top_level(&self, size: [u32; 2]) -> Result<Surface, GlError> {
        let (api, holds_floats) = (self.gl.api(), self.internal.get() == glow::RGBA32F);
        if holds_floats {
            self.gl.require(Capability::FloatTargets);
        }
        // SAFETY: current; the framebuffer is made and deleted here, and the texture is this object's own.
        let surface = unsafe {
            let framebuffer = api.create_framebuffer().map_err(GlError::creating)?;
            let (target, point) = (glow::READ_FRAMEBUFFER, glow::COLOR_ATTACHMENT0);
            api.bind_framebuffer(target, Some(framebuffer));
            api.framebuffer_texture_2d(target, point, glow::TEXTURE_2D, Some(self.handle), 0);
            let surface = read_bound(&self.gl, size, holds_floats);
            api.delete_framebuffer(framebuffer);
            surface
        };
        Ok(if holds_floats { surface.map(Precision::Byte, |texel| texel) } else { surface })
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
        let filters = mag != glow::NEAREST || ![glow::NEAREST, glow::NEAREST_MIPMAP_NEAREST].contains(&min);
        if self.internal.get() == glow::RGBA32F && (filters || levels.is_none()) {
            self.gl.require(Capability::FloatFiltering);
        }
        let anisotropy = sampling.anisotropy.min(self.gl.driver().max_anisotropy);
        // SAFETY: current; no pointers.
        unsafe {
            api.tex_parameter_i32(target, glow::TEXTURE_WRAP_S, wrap_s as i32);
            api.tex_parameter_i32(target, glow::TEXTURE_WRAP_T, wrap_t as i32);
            if self.shape == TextureShape::Volume {
                api.tex_parameter_i32(target, glow::TEXTURE_WRAP_R, wrap_t as i32);
            }
            api.tex_parameter_i32(target, glow::TEXTURE_MAG_FILTER, mag as i32);
            api.tex_parameter_i32(target, glow::TEXTURE_MIN_FILTER, min as i32);
            if anisotropy > 1.0 {
                api.tex_parameter_f32(target, glow::TEXTURE_MAX_ANISOTROPY, anisotropy);
            }
            match levels {
                Some(levels) => api.tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, levels as i32 - 1),
                None => {
                    // A target's is 0, and this is the default.
                    api.tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, 1000);
                    api.generate_mipmap(target);
                }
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

/// The bottom-left corner of the framebuffer that is bound for reading.
fn read_bound(gl: &Gl, [width, height]: [u32; 2], holds_floats: bool) -> Surface {
    let read = |kind, out: &mut [u8]| {
        let out = PixelPackData::Slice(Some(out));
        // SAFETY: current; `out` has four channels of this type for each pixel, and rows are not padded.
        unsafe {
            gl.api().pixel_store_i32(glow::PACK_ROW_LENGTH, 0);
            gl.api().read_pixels(0, 0, width as i32, height as i32, glow::RGBA, kind, out);
        }
    };
    let channels = 4 * width as usize * height as usize;
    let texels = if holds_floats {
        let mut floats = vec![0.0_f32; channels];
        read(glow::FLOAT, bytemuck::cast_slice_mut(&mut floats));
        Texels::Floats(floats)
    } else {
        let mut bytes = vec![0; channels];
        read(glow::UNSIGNED_BYTE, &mut bytes);
        Texels::Bytes(bytes)
    };
    Surface { width, height, texels }
}

impl Drop for Texture {
    fn drop(&mut self) {
        // SAFETY: current; the handle is this object's own.
        unsafe { self.gl.api().delete_texture(self.handle) }
    }
}
