//! What OpenGL 3.3 always has, and OpenGL ES 3 has only through an extension.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capability {
    FloatTargets,
    FloatBlending,
    FloatFiltering,
    SixteenBitTextures,
    DepthClamp,
}

impl Capability {
    pub fn extension(self) -> &'static str {
        match self {
            Self::FloatTargets => "GL_EXT_color_buffer_float",
            Self::FloatBlending => "GL_EXT_float_blend",
            Self::FloatFiltering => "GL_OES_texture_float_linear",
            Self::SixteenBitTextures => "GL_EXT_texture_norm16",
            Self::DepthClamp => "GL_EXT_depth_clamp",
        }
    }

    /// For a message: what the picture needs it for.
    pub fn purpose(self) -> &'static str {
        match self {
            Self::FloatTargets => "drawing in floating point",
            Self::FloatBlending => "blending in floating point",
            Self::FloatFiltering => "filtering a floating-point texture",
            Self::SixteenBitTextures => "a 16-bit texture",
            Self::DepthClamp => "the shadow of a directional light",
        }
    }
}
