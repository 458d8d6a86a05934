//! A shader over the whole picture, and its buffers.

use std::collections::BTreeMap;

use super::choice::Choice;
use super::macros::table;
use super::material::{Material, Shading};
use super::uniform::Uniform;

table! {
    /// A fragment shader over the whole picture, in place of objects.
    Canvas {
        /// A Shadertoy export, or a file of Shadertoy, glslViewer, WebGL or plain GLSL code.
        source: String = String::new(),
        /// One of the shaders of an export that holds a list, by its id or by number from 0.
        shader: Option<Choice> = None,
        /// A file of GLSL that comes before every pass.
        common: Option<String> = None,
        /// Values for its uniforms, and its textures.
        uniforms: Option<BTreeMap<String, Uniform>> = None,
        /// Passes that are drawn first in each frame, in the order of their names. "buffer:NAME" reads one.
        buffers: Option<BTreeMap<String, Buffer>> = None,
    }
}

table! {
    /// A pass whose picture is kept, in floats, from one frame to the next.
    Buffer {
        /// Its shader. With `mainCubemap` it draws a cube map.
        source: String = String::new(),
        uniforms: Option<BTreeMap<String, Uniform>> = None,
    }
}

impl Canvas {
    /// The image's own, and then each buffer's.
    pub fn materials(&self) -> impl Iterator<Item = Material> {
        let buffers = self.buffers.iter().flatten().map(|(_, buffer)| (&buffer.source, &buffer.uniforms));
        [(&self.source, &self.uniforms)].into_iter().chain(buffers).map(|(source, uniforms)| Material {
            shading: Shading::Unlit,
            fragment_shader: Some(source.clone()).filter(|source| !source.is_empty()),
            uniforms: uniforms.clone(),
            ..Material::default()
        })
    }
}
