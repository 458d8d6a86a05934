//! The preprocessor defines that choose a shader variant.

use crate::scene::{Lobe, MapSlot, Shading, ToneMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Define {
    Shading(Shading),
    Lights(usize),
    Suns(usize),
    Samples(u32),
    /// Framebuffer pixels along a picture pixel's side.
    Scale(u32),
    /// The width of SSAO's blur.
    Window(u32),
    Map(MapSlot),
    Lobe(Lobe),
    /// One of Shadertoy's four channels.
    Channel {
        number: usize,
        kind: SamplerKind,
    },
    ToneMap(ToneMap),
    Feature(Feature),
    Flag(Flag),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SamplerKind {
    Flat,
    Cube,
    Volume,
}

impl SamplerKind {
    fn glsl_type(self) -> &'static str {
        match self {
            Self::Flat => "sampler2D",
            Self::Cube => "samplerCube",
            Self::Volume => "sampler3D",
        }
    }
}

/// Declares a kind of define that is only on or off, with a list of them all.
macro_rules! switches {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }

        impl From<$name> for Define {
            fn from(switch: $name) -> Self {
                Self::$name(switch)
            }
        }
    };
}

switches! {
    /// Its name starts with `TR_`, so that it is out of the way of the user's own. New defines belong here.
    Feature {
        /// The model file's alpha multiplies `opacity`.
        AlphaBlend,
        /// The model file's alpha is tested against a cutoff.
        AlphaMask,
        /// The resolve puts an image behind the objects.
        Backdrop,
        /// A canvas draws into a buffer, which keeps any value.
        Buffer,
        /// Each triangle is drawn into a cell of its own.
        CaptureColors,
        /// Each vertex is drawn into a texel of its own.
        CaptureVertices,
        /// Only one translucent layer is drawn.
        DepthPeeling,
        /// The surface is tone-mapped as it is drawn, and not in the resolve.
        EarlyToneMap,
        Emissive,
        Hdr,
        Ibl,
        /// The hints of `llvmpipe.glsl` are given.
        LlvmpipeHints,
        /// A map has a transform or a set of texture coordinates of its own.
        MapCoordinates,
        /// Occlusion is the red channel of the metallic-roughness map, as is usual in glTF, so one look-up serves both.
        PackedOcclusion,
        ShadowMaps,
        SkyShadows,
        Strokes,
        TracedLight,
        Translucent,
        TranslucentShadows,
        Transmission,
    }
}

switches! {
    /// It has no prefix, because users' shaders may test for it.
    Flag {
        AmbientColor,
        Anisotropic,
        Cutout,
        EncodeSrgb,
        Environment,
        Jittered,
        Linear,
        Luminance,
        Multisampled,
        Orthographic,
        Rim,
        Specular,
        Sphere,
        Ssao,
        StraightAlpha,
        Stripes,
        TextureMultiplies,
        TwoSided,
        VertexColors,
    }
}

impl Define {
    /// Whether the built-in vertex shaders read it, when they light nothing.
    pub(super) fn affects_vertices(self) -> bool {
        use Feature::{AlphaBlend, AlphaMask, CaptureVertices, MapCoordinates, Strokes};
        matches!(self, Self::Shading(Shading::Pbr) | Self::Flag(Flag::Linear | Flag::Orthographic))
            || matches!(self, Self::Feature(AlphaBlend | AlphaMask | CaptureVertices | MapCoordinates | Strokes))
    }

    /// The samplers that it adds to a surface's fragment shader.
    pub(super) fn sampler_count(self) -> usize {
        use Feature::{DepthPeeling, Ibl, ShadowMaps, TracedLight};
        match self {
            Self::Map(_) | Self::Shading(Shading::Pbr) | Self::Flag(Flag::Environment | Flag::Ssao) => 1,
            Self::Feature(DepthPeeling | Ibl | ShadowMaps | TracedLight) => 1,
            _ => 0,
        }
    }

    /// What follows `#define`.
    pub(super) fn text(self) -> String {
        match self {
            Self::Shading(shading) => format!("SHADING_{}", macro_case(shading)),
            Self::Lights(count) => format!("LIGHT_COUNT {count}"),
            Self::Suns(count) => format!("TR_SUN_COUNT {count}"),
            Self::Samples(count) => format!("SAMPLES {count}"),
            Self::Scale(scale) => format!("SCALE {scale}"),
            Self::Window(pixels) => format!("WINDOW {pixels}"),
            Self::Map(slot) => format!("TR_{}", slot.name().to_uppercase()),
            Self::Lobe(lobe) => format!("TR_{}", macro_case(lobe)),
            Self::Channel { number, kind } => format!("TR_CHANNEL_{number} {}", kind.glsl_type()),
            Self::ToneMap(map) => format!("TR_TONE_MAP_{}", macro_case(map)),
            Self::Feature(feature) => format!("TR_{}", macro_case(feature)),
            Self::Flag(flag) => macro_case(flag),
        }
    }
}

/// `BlinnPhong` as `BLINN_PHONG`.
pub(super) fn macro_case(name: impl std::fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").chars() {
        if letter.is_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.push(letter.to_ascii_uppercase());
    }
    text
}
