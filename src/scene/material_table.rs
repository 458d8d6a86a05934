//! The macro behind the table in `material.rs`, and what it asks of the types there.

use super::color::{Color, ColorSpace};
use super::numbers::{Fraction, Ior, NonNegative};
use super::texture::{Green, NormalMap, Texture};

/// What a map's texels mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// sRGB colour, and alpha that hides it.
    Color,
    /// sRGB colour, whose alpha means nothing.
    Light,
    /// Numbers, which are never sRGB-decoded.
    Data,
    /// Its alpha if it has any, and otherwise its grey.
    Opacity,
    /// Directions, which are never sRGB-decoded.
    Normals,
    /// Read by the user's own shader, which expects the bottom row first.
    Uniform,
}

/// A key's value as the shaders get it.
pub trait ShaderValue {
    const GLSL_TYPE: &str = "float";

    fn numbers(&self, space: ColorSpace) -> Vec<f32>;
}

impl ShaderValue for Color {
    const GLSL_TYPE: &str = "vec3";

    fn numbers(&self, space: ColorSpace) -> Vec<f32> {
        self.rgb(space).into()
    }
}

impl ShaderValue for NonNegative {
    fn numbers(&self, _: ColorSpace) -> Vec<f32> {
        vec![self.0 as f32]
    }
}

impl ShaderValue for Fraction {
    fn numbers(&self, _: ColorSpace) -> Vec<f32> {
        vec![self.0 as f32]
    }
}

impl ShaderValue for Ior {
    fn numbers(&self, _: ColorSpace) -> Vec<f32> {
        vec![self.0 as f32]
    }
}

/// The table of a map's keys.
pub trait MapKeys {
    /// Those that every map has.
    fn texture(&self) -> Texture;
    /// Gives it a model's own map.
    fn from_texture(texture: Texture) -> Self;
    /// For a normal map: what its x and y are multiplied by.
    fn normal_scale(&self) -> Option<[f32; 2]> {
        None
    }
}

impl MapKeys for Texture {
    fn texture(&self) -> Texture {
        self.clone()
    }

    fn from_texture(texture: Texture) -> Self {
        texture
    }
}

impl MapKeys for NormalMap {
    fn texture(&self) -> Texture {
        self.common_keys()
    }

    fn from_texture(texture: Texture) -> Self {
        Self::with_common_keys(texture)
    }

    fn normal_scale(&self) -> Option<[f32; 2]> {
        let strength = self.strength.0 as f32;
        Some([strength, if self.green == Green::Down { -strength } else { strength }])
    }
}

/// Declares `Material`, `MapSlot` and `Lobe`.
///
/// - `values` reach the shaders as `u_material.NAME`.
/// - `file_values` do too. The scene's value counts, or else a model file's, or else the one given here.
/// - `maps` are textures, each with its slot, its sampler's name and its role. A model file may supply them too.
/// - `settings` are read by the renderer itself.
/// - `lobes` are layers over the base BRDF, the lowest first. Each has its file in `shaders/lobes/`, the value that turns
///   it on when that is not zero, and `file_values` and `maps` of its own. Only a model file can give those maps.
///
/// An entry marked `serde(skip)` is not a scene key: only a model file can give it.
macro_rules! material_table {
    (
        settings { $($settings:tt)* }
        values { $($values:tt)* }
        file_values { $($file_values:tt)* }
        maps { $($maps:tt)* }
        lobes { $($lobe:ident($name:literal, if $switch:ident) {
            values { $($(#[$doc:meta])* $value:ident: $type:ty = $default:expr,)* }
            maps { $($map:ident: $map_type:ty = $map_entry:tt,)* }
        })* }
    ) => {
        material_table! {
            settings { $($settings)* }
            values { $($values)* }
            file_values { $($file_values)* $($($(#[$doc])* $value: $type = $default,)*)* }
            maps { $($maps)* $($(#[serde(skip)] $map: $map_type = $map_entry,)*)* }
        }

        /// A layer over the base BRDF.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Lobe {
            $($lobe,)*
        }

        impl Lobe {
            pub const ALL: &[Self] = &[$(Self::$lobe,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$lobe => $name,)* }
            }
        }

        impl Material {
            pub fn has_lobe(&self, lobe: Lobe) -> bool {
                let switch = match lobe { $(Lobe::$lobe => self.$switch().numbers(ColorSpace::Linear),)* };
                self.shading == Shading::Pbr && switch.iter().any(|&number| number > 0.0)
            }

            /// Takes every lobe's values from another material.
            pub fn with_lobes_of(self, other: &Self) -> Self {
                Self { $($($value: other.$value,)*)* ..self }
            }
        }
    };
    (
        settings { $($(#[$setting_doc:meta])* $setting:ident: $setting_type:ty = $setting_default:expr,)* }
        values { $($(#[$value_doc:meta])* $value:ident: $value_type:ty = $value_default:expr,)* }
        file_values { $($(#[$file_doc:meta])* $file:ident: $file_type:ty = $file_default:expr,)* }
        maps { $($(#[$map_doc:meta])* $map:ident: $map_type:ty = ($slot:ident, $sampler:literal, $role:expr),)* }
    ) => {
        table! {
            /// How a surface looks.
            Material {
                $($(#[$setting_doc])* $setting: $setting_type = $setting_default,)*
                $($(#[$file_doc])* $file: Option<$file_type> = None,)*
                $($(#[$value_doc])* $value: $value_type = $value_default,)*
                $($(#[$map_doc])* $map: Option<$map_type> = None,)*
            }
        }

        /// A place for a texture in a material.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum MapSlot {
            $($slot,)*
        }

        impl MapSlot {
            pub const ALL: &[Self] = &[$(Self::$slot,)*];

            /// Its key in a scene.
            pub fn key(self) -> &'static str {
                match self { $(Self::$slot => stringify!($map),)* }
            }

            /// The shaders get `u_NAME` and `tr_NAME_uv`, under the define `TR_NAME`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$slot => $sampler,)* }
            }

            pub fn role(self) -> Role {
                match self { $(Self::$slot => $role,)* }
            }
        }

        impl Material {
            /// The type and the name of each field of `u_material`.
            pub const SHADER_FIELDS: &[(&str, &str)] = &[
                ("vec3", "ambient_color"),
                $((<$value_type>::GLSL_TYPE, stringify!($value)),)*
                $((<$file_type>::GLSL_TYPE, stringify!($file)),)*
            ];

            pub fn normal_scale(&self, slot: MapSlot) -> Option<[f32; 2]> {
                match slot { $(MapSlot::$slot => self.$map.as_ref()?.normal_scale(),)* }
            }

            pub fn map(&self, slot: MapSlot) -> Option<Texture> {
                match slot { $(MapSlot::$slot => self.$map.as_ref().map(MapKeys::texture),)* }
            }

            pub fn set_map(&mut self, slot: MapSlot, texture: Option<Texture>) {
                match slot { $(MapSlot::$slot => self.$map = texture.map(MapKeys::from_texture),)* }
            }

            /// Takes from a model file's material what this one leaves open.
            pub fn inherit(&mut self, file: &Self) {
                $(self.$file = self.$file.or(file.$file);)*
                $(self.$map = self.$map.take().or_else(|| file.$map.clone());)*
            }

            /// Gives their defaults to the keys that a model file could have supplied.
            pub fn fill_file_values(&mut self) {
                $(self.$file = Some(self.$file());)*
            }

            /// Each field of `u_material`, with its numbers.
            pub fn shader_values(&self, space: ColorSpace) -> Vec<(&'static str, Vec<f32>)> {
                vec![
                    ("u_material.ambient_color", self.ambient_color.unwrap_or(self.color()).numbers(space)),
                    $((concat!("u_material.", stringify!($value)), self.$value.numbers(space)),)*
                    $((concat!("u_material.", stringify!($file)), self.$file().numbers(space)),)*
                ]
            }

            $(pub fn $file(&self) -> $file_type {
                self.$file.unwrap_or($file_default)
            })*
        }
    };
}
pub(super) use material_table;
