//! How a scene asks for a texture.

use std::fmt;
use std::path::Path;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use super::error::unknown;
use super::macros::{names, table};
use super::numbers::{Anisotropy, Count, Each, Fraction, Real, inline_schema};
use super::paths::{BUFFER, BUILTIN};
use crate::{input, limits};

names!(Wrap { Repeat, Clamp, Mirror });
names!(MagFilter { Nearest, Linear });
names!(MinFilter {
    Nearest,
    Linear,
    NearestMipmapNearest,
    LinearMipmapNearest,
    NearestMipmapLinear,
    LinearMipmapLinear,
});
names!(Format { Auto, Rgba8, Rgb8, Luminance, LuminanceAlpha, Alpha, Rgb565, Rgba4444, Rgba5551 });
names!(Green { Up, Down });

impl MinFilter {
    pub fn uses_mipmaps(self) -> bool {
        !matches!(self, Self::Nearest | Self::Linear)
    }
}

/// Declares `Texture`, and `NormalMap` with the same keys and two more.
macro_rules! textures {
    ($($(#[$meta:meta])* $field:ident: $type:ty = $default:expr,)*) => {
        table! {
            /// An image on a surface.
            Texture {
                /// An image, a KTX file, another scene's .toml, or "builtin:NAME".
                source: Source = Source::Builtin(Builtin::Tiles),
                $($(#[$meta])* $field: $type = $default,)*
                /// Fragments with less alpha than this are discarded.
                cutout: Fraction = Fraction(0.0),
            }
        }

        table! {
            /// A tangent-space normal map.
            NormalMap {
                /// An image, a KTX file, another scene's .toml, or "builtin:NAME".
                source: Source = Source::Builtin(Builtin::Studs),
                /// Scales the tilt.
                strength: Real = Real(1.0),
                /// "down" for maps made for DirectX.
                green: Green = Green::Up,
                $($(#[$meta])* $field: $type = $default,)*
            }
        }

        impl NormalMap {
            pub(super) fn common_keys(&self) -> Texture {
                Texture { source: self.source.clone(), $($field: self.$field.clone(),)* cutout: Fraction(0.0) }
            }

            pub(super) fn with_common_keys(texture: Texture) -> Self {
                Self { source: texture.source, $($field: texture.$field,)* ..Self::default() }
            }
        }
    };
}

textures! {
    /// The look-up is at (s, t) · repeat + offset.
    repeat: Each<Real, 2> = Each([Real(1.0); 2]),
    offset: Each<Real, 2> = Each([Real(0.0); 2]),
    /// One mode, or one each for s and t.
    wrap: Each<Wrap, 2> = Each([Wrap::Repeat; 2]),
    mag_filter: MagFilter = MagFilter::Linear,
    min_filter: MinFilter = MinFilter::LinearMipmapLinear,
    anisotropy: Anisotropy = Anisotropy(1.0),
    /// "auto", "driver", "box", or a file for each level.
    mipmaps: Mipmaps = Mipmaps::Auto,
    /// How the texels are stored; "auto" keeps the file's precision.
    format: Format = Format::Auto,
    /// Turns the file upside down.
    flip: bool = false,
    /// Decodes compressed blocks on the CPU even where the driver could take them.
    decompress: bool = false,
    /// Images pasted in, in order.
    patches: Vec<Patch> = Vec::new(),
}

impl Texture {
    /// Everything that goes into it.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        let levels = if let Mipmaps::Files(files) = &self.mipmaps { &files[..] } else { &[] };
        [&self.source].into_iter().chain(levels).chain(self.patches.iter().map(|patch| &patch.source))
    }
}

/// An image pasted into a texture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Patch {
    pub source: Source,
    /// Its bottom-left corner, in texels from the texture's bottom-left.
    #[serde(default)]
    pub at: [Count<0, { limits::SIDE }>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Tiles,
    Studs,
    Sky,
    Studio,
    Noise,
    SmallNoise,
    GreyNoise,
    SmallGreyNoise,
    BlueNoise,
    Bayer,
    Font,
    Photo,
    SmallPhoto,
    Sprites,
    Keyboard,
    Silence,
    Black,
}

/// In the order of the enum.
const BUILTINS: [(Builtin, &str); 17] = [
    (Builtin::Tiles, "tiles"),
    (Builtin::Studs, "studs"),
    (Builtin::Sky, "sky"),
    (Builtin::Studio, "studio"),
    (Builtin::Noise, "noise"),
    (Builtin::SmallNoise, "small-noise"),
    (Builtin::GreyNoise, "grey-noise"),
    (Builtin::SmallGreyNoise, "small-grey-noise"),
    (Builtin::BlueNoise, "blue-noise"),
    (Builtin::Bayer, "bayer"),
    (Builtin::Font, "font"),
    (Builtin::Photo, "photo"),
    (Builtin::SmallPhoto, "small-photo"),
    (Builtin::Sprites, "sprites"),
    (Builtin::Keyboard, "keyboard"),
    (Builtin::Silence, "silence"),
    (Builtin::Black, "black"),
];

/// Where texels come from. Names are relative to the scene's folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Builtin(Builtin),
    Scene(String),
    File(String),
    /// One of a canvas's.
    Buffer(String),
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Builtin(builtin) => write!(f, "{BUILTIN}{}", BUILTINS[*builtin as usize].1),
            Self::Buffer(name) => write!(f, "{BUFFER}{name}"),
            Self::Scene(name) | Self::File(name) => f.write_str(name),
        }
    }
}

impl Serialize for Source {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        if let Some(wanted) = name.strip_prefix(BUILTIN) {
            let found = BUILTINS.iter().find(|(_, name)| *name == wanted).map(|(builtin, _)| Self::Builtin(*builtin));
            found.ok_or_else(|| de::Error::custom(unknown("built-in", wanted, &BUILTINS.map(|(_, name)| name))))
        } else if let Some(buffer) = name.strip_prefix(BUFFER) {
            Ok(Self::Buffer(buffer.into()))
        } else if name.is_empty() {
            Err(de::Error::custom("the file name is empty"))
        } else if input::extension(Path::new(&name)) == "toml" {
            Ok(Self::Scene(name))
        } else {
            Ok(Self::File(name))
        }
    }
}

inline_schema!(Source, { "type": "string" });

/// Where the smaller levels of a texture come from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mipmaps {
    /// The file's own levels, or else the box filter's.
    Auto,
    Driver,
    Box,
    #[serde(untagged)]
    Files(Vec<Source>),
}

impl<'de> Deserialize<'de> for Mipmaps {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct MipmapForms;
        impl<'de> Visitor<'de> for MipmapForms {
            type Value = Mipmaps;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("\"auto\", \"driver\", \"box\" or a list of files")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Mipmaps, E> {
                match text.trim().to_lowercase().as_str() {
                    "auto" => Ok(Mipmaps::Auto),
                    "driver" => Ok(Mipmaps::Driver),
                    "box" => Ok(Mipmaps::Box),
                    other => {
                        Err(E::custom(unknown("name", other, &["auto", "driver", "box"]) + ", or a list of files"))
                    }
                }
            }
            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Mipmaps, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(Mipmaps::Files)
            }
        }
        deserializer.deserialize_any(MipmapForms)
    }
}

inline_schema!(Mipmaps, { "anyOf": [
    { "enum": ["auto", "driver", "box"] },
    { "type": "array", "items": { "type": "string" } }
] });
