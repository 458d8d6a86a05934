//! A framebuffer with its attachments.

use glow::{HasContext, PixelPackData};

use super::{DrawState, Gl, GlError, Rect, TargetFormat, Texture, TextureShape};

pub struct Framebuffer {
    gl: Gl,
    handle: glow::Framebuffer,
    depth: Option<glow::Renderbuffer>,
    pub colors: Vec<Texture>,
    pub size: [u32; 2],
    format: TargetFormat,
}

impl Framebuffer {
    /// `formats` has one or more entries. Fails unless the driver calls the result complete.
    pub fn new(
        gl: &Gl,
        shape: TextureShape,
        formats: &[TargetFormat],
        depth: bool,
        size: [u32; 2],
    ) -> Result<Self, GlError> {
        let colors =
            formats.iter().map(|&format| Texture::target(gl, shape, format, size)).collect::<Result<_, _>>()?;
        let api = gl.api();
        // SAFETY: current; the handles are made here.
        let made = unsafe {
            let handle = api.create_framebuffer().map_err(GlError::creating)?;
            let mut made = Self { gl: gl.clone(), handle, depth: None, colors, size, format: formats[0] };
            api.bind_framebuffer(glow::FRAMEBUFFER, Some(handle));
            gl.set_drawing_floats(made.format.is_32_bit());
            made.attach(0);
            api.draw_buffers(&(glow::COLOR_ATTACHMENT0..).take(formats.len()).collect::<Vec<_>>());
            if depth {
                made.depth = Some(api.create_renderbuffer().map_err(GlError::creating)?);
                let samples = if let TextureShape::Multisampled(samples) = shape { samples as i32 } else { 0 };
                let ([width, height], target) = (size.map(|side| side as i32), glow::RENDERBUFFER);
                api.bind_renderbuffer(target, made.depth);
                api.renderbuffer_storage_multisample(target, samples, glow::DEPTH_COMPONENT32F, width, height);
                api.framebuffer_renderbuffer(glow::FRAMEBUFFER, glow::DEPTH_ATTACHMENT, target, made.depth);
            }
            made
        };
        gl.check("making a framebuffer")?;
        // SAFETY: current.
        match unsafe { api.check_framebuffer_status(glow::FRAMEBUFFER) } {
            glow::FRAMEBUFFER_COMPLETE => Ok(made),
            status => Err(GlError::Failed {
                doing: "making a framebuffer",
                cause: format!("it is incomplete ({status:#06x}); if memory is short, try a smaller `--tile-size`"),
            }),
        }
    }

    /// It must be bound.
    fn attach(&self, layer: u32) {
        let api = self.gl.api();
        for (color, point) in self.colors.iter().zip(glow::COLOR_ATTACHMENT0..) {
            let texture = Some(color.handle);
            // SAFETY: current; the handles are this object's own.
            unsafe {
                match color.shape {
                    TextureShape::Layers(_) => {
                        api.framebuffer_texture_layer(glow::FRAMEBUFFER, point, texture, 0, layer as i32)
                    }
                    TextureShape::Cube => api.framebuffer_texture_2d(
                        glow::FRAMEBUFFER,
                        point,
                        glow::TEXTURE_CUBE_MAP_POSITIVE_X + layer,
                        texture,
                        0,
                    ),
                    _ => api.framebuffer_texture_2d(glow::FRAMEBUFFER, point, color.shape.gl_target(), texture, 0),
                }
            }
        }
    }

    /// Directs drawing to `area` of one layer, or of one face of a cube.
    pub fn bind(&self, layer: u32, area: Rect) {
        // SAFETY: current; the handle is this object's own.
        unsafe { self.gl.api().bind_framebuffer(glow::FRAMEBUFFER, Some(self.handle)) };
        self.gl.set_drawing_floats(self.format.is_32_bit());
        self.gl.set_viewport(area);
        if matches!(self.colors[0].shape, TextureShape::Layers(2..) | TextureShape::Cube) {
            self.attach(layer);
        }
    }

    /// Clears the depth, and each colour attachment to its own value. It must be bound.
    pub fn clear(&self, colors: &[[f32; 4]]) {
        // A draw may have masked the depth.
        self.gl.set_state(DrawState::default());
        let api = self.gl.api();
        // SAFETY: current; a colour is four floats and a depth is one.
        unsafe {
            colors.iter().zip(0..).for_each(|(color, index)| api.clear_buffer_f32_slice(glow::COLOR, index, color));
            api.clear_buffer_f32_slice(glow::DEPTH, 0, &[1.0]);
        }
    }

    /// The bytes in each pixel that [`Self::read`] gives: RGBA as bytes or as floats.
    pub fn pixel_bytes(&self) -> usize {
        if self.format == TargetFormat::Rgba8 { 4 } else { 16 }
    }

    /// Reads its bottom-left corner into rows of `row_pixels`, the bottom one first. It must be bound.
    pub fn read(&self, [width, height]: [u32; 2], row_pixels: u32, out: &mut [u8]) {
        let pixels = (height as usize).saturating_sub(1) * row_pixels as usize + width as usize;
        assert!(width <= row_pixels && out.len() >= pixels * self.pixel_bytes());
        let kind = if self.format == TargetFormat::Rgba8 { glow::UNSIGNED_BYTE } else { glow::FLOAT };
        let api = self.gl.api();
        // SAFETY: current; `out` was just checked to hold every pixel that GL will write.
        unsafe {
            api.pixel_store_i32(glow::PACK_ROW_LENGTH, row_pixels as i32);
            api.read_pixels(0, 0, width as i32, height as i32, glow::RGBA, kind, PixelPackData::Slice(Some(out)));
        }
    }
}

impl Drop for Framebuffer {
    fn drop(&mut self) {
        let api = self.gl.api();
        // SAFETY: current; the handles are this object's own.
        unsafe {
            api.delete_framebuffer(self.handle);
            self.depth.iter().for_each(|&depth| api.delete_renderbuffer(depth));
        }
    }
}
