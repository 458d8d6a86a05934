//! How a surface looks: the one table of material keys, map slots and BRDF lobes.

use std::collections::BTreeMap;

use super::color::{Color, ColorSpace};
use super::macros::{names, table};
use super::material_table::{MapKeys, Role, ShaderValue, material_table};
use super::numbers::{Fraction, Ior, NonNegative, Positive, inline_schema};
use super::texture::{NormalMap, Texture};
use super::uniform::Uniform;

names!(Shading { Phong, Gouraud, BlinnPhong, Flat, Unlit, Pbr });

material_table! {
    settings {
        shading: Shading = Shading::Phong,
        /// The base colour unless given.
        ambient_color: Option<Color> = None,
        /// Bands round the ring, in place of the base colour.
        stripes: Option<Stripes> = None,
        /// Your own GLSL file.
        vertex_shader: Option<String> = None,
        /// Your own GLSL file.
        fragment_shader: Option<String> = None,
        /// Values for the uniforms of your own shaders.
        uniforms: Option<BTreeMap<String, Uniform>> = None,
        /// Whether the backs of triangles are drawn. A model's own unless given.
        #[serde(skip_serializing_if = "Sides::is_unstated")]
        double_sided: Sides = Sides::Unstated,
        /// Draws only the edges of the triangles.
        wireframe: bool = false,
        /// The colour of lines along the edges of its polygons, over its shading.
        edges: Option<Color> = None,
        /// The width of a model's points, in pixels.
        point_size: Option<Positive> = None,
        /// The base colour of what has none.
        fallback_color: Option<Color> = None,
    }
    values {
        ambient: NonNegative = NonNegative(0.25),
        diffuse: NonNegative = NonNegative(0.75),
        specular: NonNegative = NonNegative(0.6),
        specular_color: Color = Color::WHITE,
        shininess: NonNegative = NonNegative(32.0),
        /// Light along the silhouette.
        rim: NonNegative = NonNegative(0.0),
        rim_color: Color = Color::WHITE,
        rim_power: NonNegative = NonNegative(3.5),
        /// How much of the environment it mirrors.
        reflectivity: Fraction = Fraction(0.0),
    }
    file_values {
        /// The base colour. A mesh without one keeps its file's colours and textures.
        color: Color = Color::hex(0xd62828),
        /// For `pbr`: 0 is plastic and 1 is metal.
        metallic: Fraction = Fraction(0.0),
        /// For `pbr`: 0 is a mirror.
        roughness: Fraction = Fraction(0.4),
        /// The light that it gives off.
        emissive: Color = Color::BLACK,
        emissive_strength: NonNegative = NonNegative(1.0),
        /// Below 1, what is behind it shows through.
        opacity: Fraction = Fraction(1.0),
        /// For `pbr`: 1 is glass.
        transmission: Fraction = Fraction(0.0),
        /// For `pbr`: the index of refraction, which sets how much a non-metal reflects.
        ior: Ior = Ior(1.5),
        #[serde(skip)]
        specular_weight: Fraction = Fraction(1.0),
        #[serde(skip)]
        specular_tint: Color = Color::WHITE,
        #[serde(skip)]
        specular_tint_strength: NonNegative = NonNegative(1.0),
        #[serde(skip)]
        occlusion_strength: Fraction = Fraction(1.0),
        #[serde(skip)]
        absorbs_each_bounce: Fraction = Fraction(0.0),
        #[serde(skip)]
        thickness: NonNegative = NonNegative(0.0),
        #[serde(skip)]
        attenuation_color: Color = Color::WHITE,
        #[serde(skip)]
        attenuation_distance: NonNegative = NonNegative(1e12),
    }
    maps {
        /// Laid over the base colour by its alpha.
        texture: Texture = (Color, "color_map", Role::Color),
        normal_map: NormalMap = (Normal, "normal_map", Role::Normals),
        /// Blue multiplies `metallic`, and green `roughness`.
        metallic_roughness_map: Texture = (MetallicRoughness, "metallic_roughness_map", Role::Data),
        /// Multiplies `emissive`.
        emissive_map: Texture = (Emissive, "emissive_map", Role::Light),
        /// Red darkens the environment's light, as far as its shadows have not already.
        occlusion_map: Texture = (Occlusion, "occlusion_map", Role::Data),
        #[serde(skip)]
        opacity_map: Texture = (Opacity, "opacity_map", Role::Opacity),
        #[serde(skip)]
        metallic_map: Texture = (Metallic, "metallic_map", Role::Data),
        #[serde(skip)]
        roughness_map: Texture = (Roughness, "roughness_map", Role::Data),
        #[serde(skip)]
        glossiness_map: Texture = (Glossiness, "glossiness_map", Role::Data),
        #[serde(skip)]
        specular_weight_map: Texture = (SpecularWeight, "specular_weight_map", Role::Data),
        #[serde(skip)]
        specular_tint_map: Texture = (SpecularTint, "specular_tint_map", Role::Light),
        #[serde(skip)]
        transmission_map: Texture = (Transmission, "transmission_map", Role::Data),
        #[serde(skip)]
        thickness_map: Texture = (Thickness, "thickness_map", Role::Data),
    }
    lobes {
        Sheen("sheen", if sheen_color) {
            values {
                /// For `pbr`: the glow of cloth at a slant.
                sheen_color: Color = Color::BLACK,
                sheen_roughness: Fraction = Fraction(0.0),
            }
            maps {
                sheen_color_map: Texture = (SheenColor, "sheen_color_map", Role::Light),
                sheen_roughness_map: Texture = (SheenRoughness, "sheen_roughness_map", Role::Data),
            }
        }
        Clearcoat("clearcoat", if clearcoat) {
            values {
                /// For `pbr`: a clear, glossy layer, such as varnish.
                clearcoat: Fraction = Fraction(0.0),
                clearcoat_roughness: Fraction = Fraction(0.0),
            }
            maps {
                clearcoat_map: Texture = (Clearcoat, "clearcoat_map", Role::Data),
                clearcoat_roughness_map: Texture = (ClearcoatRoughness, "clearcoat_roughness_map", Role::Data),
                clearcoat_normal_map: NormalMap = (ClearcoatNormal, "clearcoat_normal_map", Role::Normals),
            }
        }
    }
}

/// The value of `double_sided`. It is no `Option`, because `false` removes one of those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(from = "bool", into = "bool")]
pub enum Sides {
    Unstated,
    Front,
    Both,
}

inline_schema!(Sides, { "type": "boolean" });

impl Sides {
    pub fn is_unstated(&self) -> bool {
        *self == Self::Unstated
    }
}

impl From<bool> for Sides {
    fn from(is_double_sided: bool) -> Self {
        if is_double_sided { Self::Both } else { Self::Front }
    }
}

impl From<Sides> for bool {
    fn from(sides: Sides) -> Self {
        sides != Sides::Front
    }
}

impl MapSlot {
    /// Whether a model's map in this slot shows under the classic styles too.
    pub fn is_classic(self) -> bool {
        matches!(self, Self::Color | Self::Normal | Self::Emissive | Self::Opacity)
    }
}

impl Material {
    pub fn is_glass(&self) -> bool {
        self.shading == Shading::Pbr && self.transmission().0 > 0.0
    }

    /// Whether the scene colours the surface itself, in place of a model file's colours.
    pub fn paints(&self) -> bool {
        self.color.is_some() || self.stripes.is_some() || self.texture.is_some()
    }

    pub fn maps(&self) -> impl Iterator<Item = (MapSlot, Texture)> {
        MapSlot::ALL.iter().filter_map(|&slot| Some((slot, self.map(slot)?)))
    }

    /// The textures among `uniforms`, each with its name.
    pub fn uniform_textures(&self) -> impl Iterator<Item = (&str, &Texture)> {
        self.uniforms.iter().flatten().filter_map(|(name, value)| match value {
            Uniform::Texture(texture) => Some((name.as_str(), &**texture)),
            _ => None,
        })
    }

    pub fn has_own_shader(&self) -> bool {
        self.vertex_shader.is_some() || self.fragment_shader.is_some()
    }

    /// Whether it shows the environment in the classic way.
    pub fn mirrors(&self) -> bool {
        self.reflectivity.0 > 0.0 && self.shading != Shading::Pbr
    }

    pub fn glows(&self) -> bool {
        self.emissive().0[..3] != [0.0; 3] && self.emissive_strength().0 > 0.0
    }

    pub fn is_translucent(&self) -> bool {
        self.opacity().0 < 1.0
    }

    pub fn has_cutout(&self) -> bool {
        self.texture.as_ref().is_some_and(|texture| texture.cutout.0 > 0.0)
    }
}

table! {
    /// The second colour shows where sin(2π · count · s) ≥ 0.5.
    Stripes {
        count: Positive = Positive(10.0),
        colors: [Color; 2] = [Color::hex(0xffed51), Color::hex(0x85ca5d)],
    }
}
