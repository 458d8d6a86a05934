//! The buffers of a whole-picture shader, which hold its state from one frame to the next.

use crate::error::Result;
use crate::gl::{Framebuffer, Gl, Rect, TargetFormat, Texture, TextureShape};
use crate::stage::{Stage, Target};

/// The side of a cube pass's faces, as on Shadertoy.
const CUBE_SIZE: u32 = 1024;

pub struct FeedbackBuffers {
    /// All that their contents depend on, but for the frame.
    pub key: String,
    /// How many frames have been run.
    pub frames: u32,
    /// One for each pass but the image.
    pub buffers: Vec<DoubleBuffer>,
    /// What came up while they were drawn.
    pub warnings: Vec<String>,
}

/// A pass reads its own last picture while it draws the next.
pub struct DoubleBuffer {
    pub front: Framebuffer,
    pub back: Framebuffer,
    pub faces: u32,
}

impl FeedbackBuffers {
    /// All zero.
    pub fn new(gl: &Gl, stage: &Stage) -> Result<Self> {
        let mut buffers = Vec::new();
        for pass in &stage.canvas {
            let (shape, format, size) = match pass.target {
                Target::Picture => continue,
                Target::Buffer { size } | Target::Scratch { size } => (TextureShape::Flat, TargetFormat::Rgba32F, size),
                Target::Cube => (TextureShape::Cube, TargetFormat::Rgba16F, [CUBE_SIZE; 2]),
                Target::Backbuffer => (TextureShape::Flat, TargetFormat::Rgba8, stage.scene.tables.image.size.0),
            };
            let framebuffer = || Framebuffer::new(gl, shape, &[format], false, size);
            let buffer = DoubleBuffer {
                front: framebuffer()?,
                back: framebuffer()?,
                faces: if shape == TextureShape::Cube { 6 } else { 1 },
            };
            buffer.clear();
            buffers.push(buffer);
        }
        Ok(Self { key: Self::key_of(stage), frames: 0, buffers, warnings: Vec::new() })
    }

    pub fn key_of(stage: &Stage) -> String {
        let image = &stage.scene.tables.image;
        let mut key = format!("{:?} {:?} {}", image.size, image.color_space, stage.time.rate);
        for pass in &stage.canvas {
            let (renderable, volumes) = (&pass.renderable, pass.volumes.values().map(|(volume, _)| volume.id));
            let shader = renderable.fragment_shader.iter().map(|shader| shader.id);
            let assets = Vec::from_iter(shader.chain(renderable.all_maps().map(|map| map.asset.id)).chain(volumes));
            key += &format!("{assets:?} {:?} {:?} {:?}", pass.target, pass.buffers, renderable.material.uniforms);
        }
        key
    }
}

impl DoubleBuffer {
    /// The last that was drawn.
    pub fn texture(&self) -> &Texture {
        &self.front.colors[0]
    }

    pub fn clear(&self) {
        for framebuffer in [&self.front, &self.back] {
            for face in 0..self.faces {
                framebuffer.bind(face, Rect::sized(framebuffer.size));
                framebuffer.clear(&[[0.0; 4]]);
            }
        }
    }

    pub fn swap(&mut self) {
        std::mem::swap(&mut self.front, &mut self.back);
    }
}
