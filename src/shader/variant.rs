//! A program's variant: which files make it, and the defines that choose its features.

use super::{Library, Listing, ShaderError, UserShader, user};
use crate::scene::{MapSlot, Pass, Shading, ToneMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Draws objects for a picture's pass.
    Surface(Pass),
    /// Runs the user's shader over the whole picture.
    Canvas,
    GBuffer,
    Ssao,
    Blur,
    Skybox,
    Resolve,
    /// Draws objects into a shadow map.
    Caster,
    /// Draws only the shadows on an object.
    Catcher,
    /// Finds the depth of the next translucent layer.
    Layer,
    SkyGuide,
    SkyGather,
    SkyRatio,
    SkyBlur,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Define {
    Shading(Shading),
    Lights(usize),
    Samples(u32),
    Scale(u32),
    Window(u32),
    Map(MapSlot),
    /// One of Shadertoy's four channels.
    Channel {
        number: usize,
        is_cube: bool,
    },
    Suns(usize),
    ToneMap(ToneMap),
    /// One whose name starts with `TR_`, so that it is out of the way of the user's own.
    Feature(Feature),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Feature {
    /// A sky map also stores the light that the caster sends on.
    Bounce,
    /// The model file's alpha multiplies `opacity`.
    AlphaBlend,
    /// The model file's alpha cuts holes.
    AlphaMask,
    Clearcoat,
    Glass,
    Sheen,
    Strokes,
    Emissive,
    Hdr,
    /// Only one translucent layer is drawn.
    Layered,
    LightShadows,
    MapCoordinates,
    /// The resolved pixels do not start at the target's corner.
    Shifted,
    Sky,
    SkyShadows,
    Translucent,
    TranslucentShadows,
}

impl From<Feature> for Define {
    fn from(feature: Feature) -> Self {
        Self::Feature(feature)
    }
}

impl Define {
    /// Whether the built-in vertex shaders read it, when they light nothing.
    fn shapes_vertices(self) -> bool {
        use Feature::{AlphaBlend, AlphaMask, MapCoordinates, Strokes};
        matches!(self, Self::Shading(Shading::Pbr) | Self::Linear | Self::Orthographic)
            || matches!(self, Self::Feature(AlphaBlend | AlphaMask | MapCoordinates | Strokes))
    }

    fn text(self) -> String {
        match self {
            Self::Shading(shading) => format!("SHADING_{}", macro_case(shading)),
            Self::Lights(count) => format!("LIGHT_COUNT {count}"),
            Self::Samples(count) => format!("SAMPLES {count}"),
            Self::Scale(scale) => format!("SCALE {scale}"),
            Self::Window(pixels) => format!("WINDOW {pixels}"),
            Self::Map(slot) => format!("TR_{}", slot.name().to_uppercase()),
            Self::Channel { number, is_cube } => {
                format!("TR_CHANNEL_{number} {}", if is_cube { "samplerCube" } else { "sampler2D" })
            }
            Self::Suns(count) => format!("TR_SUN_COUNT {count}"),
            Self::ToneMap(map) => format!("TR_TONE_MAP_{}", macro_case(map)),
            Self::Feature(feature) => format!("TR_{}", macro_case(feature)),
            flag => macro_case(flag),
        }
    }
}

/// `BlinnPhong` as `BLINN_PHONG`.
fn macro_case(name: impl std::fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").chars() {
        if letter.is_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.push(letter.to_ascii_uppercase());
    }
    text
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub kind: Kind,
    defines: Vec<Define>,
}

impl Variant {
    pub fn new(kind: Kind) -> Self {
        Self { kind, defines: Vec::new() }
    }

    pub fn with(self, define: impl Into<Define>) -> Self {
        self.with_if(true, define)
    }

    pub fn with_if(mut self, wanted: bool, define: impl Into<Define>) -> Self {
        if wanted {
            self.defines.push(define.into());
        }
        self
    }

    /// The vertex and fragment sources, each round the user's shader for that stage if there is one.
    /// `newest` is the driver's version of GLSL, such as 450.
    pub fn listings(
        &self,
        library: &Library,
        users: [Option<&UserShader>; 2],
        newest: u32,
    ) -> Result<[Listing; 2], ShaderError> {
        let wanted = users.iter().flatten().map(|user| user.version.min(newest)).fold(330, u32::max);
        self.listings_for(&format!("{wanted} core"), library, users)
    }

    fn listings_for(
        &self,
        version: &str,
        library: &Library,
        users: [Option<&UserShader>; 2],
    ) -> Result<[Listing; 2], ShaderError> {
        let (vertex, fragment) = match self.kind {
            Kind::Surface(Pass::Color) => ("surface.vert", "surface.frag"),
            Kind::Surface(_) => ("surface.vert", "data.frag"),
            Kind::Canvas => ("canvas.vert", "canvas.frag"),
            Kind::GBuffer => ("surface.vert", "gbuffer.frag"),
            Kind::Ssao => ("screen.vert", "ssao.frag"),
            Kind::Blur => ("screen.vert", "blur.frag"),
            Kind::Skybox => ("screen.vert", "skybox.frag"),
            Kind::Resolve => ("screen.vert", "resolve.frag"),
            Kind::Caster => ("surface.vert", "caster.frag"),
            Kind::Catcher => ("surface.vert", "catcher.frag"),
            Kind::Layer => ("surface.vert", "layer.frag"),
            Kind::SkyGuide => ("surface.vert", "sky_guide.frag"),
            Kind::SkyGather => ("screen.vert", "sky_gather.frag"),
            Kind::SkyRatio => ("screen.vert", "sky_ratio.frag"),
            Kind::SkyBlur => ("screen.vert", "sky_blur.frag"),
        };
        let pass = if let Kind::Surface(pass) = self.kind { Some(format!("PASS_{}", macro_case(pass))) } else { None };
        let all_defines: Vec<String> = self.defines.iter().map(|define| define.text()).chain(pass).collect();
        // The driver caches a stage's code by its text, so a define that it does not read would only cost a compilation.
        let is_built_in = users.iter().all(Option::is_none) && library.replacements().next().is_none();
        let vertex_defines = match is_built_in && !self.defines.contains(&Define::Shading(Shading::Gouraud)) {
            true => self.defines.iter().filter(|define| define.shapes_vertices()).map(|define| define.text()).collect(),
            false => all_defines.clone(),
        };
        let stage = |main: &str, user: Option<&UserShader>, name: &str, defines: &[String]| {
            let mut listing = user.map(|user| user.listing.clone()).unwrap_or_default();
            let mut body = std::mem::take(&mut listing.lines);
            listing.push(format!("#version {version}"));
            for define in defines.iter().map(String::as_str).chain([name]) {
                listing.push(format!("#define {define}"));
            }
            listing.lines.extend(user.iter().flat_map(|user| user.extensions.clone()));
            for kind in ["float", "int", "sampler2D", "samplerCube"] {
                listing.push(format!("precision highp {kind};"));
            }
            listing.lines.append(&mut body);
            listing.add_built_in(main, library)?;
            // In both stages, so that they go on agreeing.
            users.iter().flatten().for_each(|user| user.make_room(&mut listing));
            Ok::<_, ShaderError>(listing)
        };
        let vertex = stage(vertex, users[0], "VERTEX_STAGE", &vertex_defines)?;
        let mut fragment = stage(fragment, users[1], "FRAGMENT_STAGE", &all_defines)?;
        let inputs = match self.kind {
            Kind::Canvas => "v_texcoord, v_uv, vUv, vTexCoord, v_position, v_normal and v_color",
            _ => "v_position, v_normal, v_uv, v_tangent and v_color",
        };
        user::refuse_unwritten_inputs(&mut fragment, &vertex, inputs);
        Ok([vertex, fragment])
    }
}

#[cfg(test)]
mod tests {
    use super::Define::*;
    use super::*;

    /// Every kind bare, with each of its flags alone, and with all of them.
    fn variants() -> Vec<Variant> {
        let mut surface = vec![
            Anisotropic,
            AmbientColor,
            Cutout,
            Environment,
            Jittered,
            Linear,
            Orthographic,
            Rim,
            Specular,
            Ssao,
            Stripes,
            TextureMultiplies,
            TwoSided,
            VertexColors,
        ];
        surface.extend(MapSlot::ALL.iter().map(|&slot| Map(slot)));
        use super::Feature::*;
        let features = [
            AlphaBlend,
            AlphaMask,
            Bounce,
            Clearcoat,
            Glass,
            Sheen,
            Strokes,
            Emissive,
            Hdr,
            Layered,
            LightShadows,
            MapCoordinates,
            Sky,
            SkyShadows,
            Translucent,
            TranslucentShadows,
        ];
        surface.extend(features.map(Define::from));
        let resolve = [EncodeSrgb, Luminance, Multisampled, StraightAlpha, Hdr.into(), Shifted.into()];
        let skybox = [Hdr.into(), Sky.into(), Linear];
        let phong = [Shading(super::Shading::Phong), Lights(0), Suns(0)];
        let mut families: Vec<(Kind, Vec<Define>, &[Define])> = vec![
            (Kind::GBuffer, phong.into(), &surface),
            (Kind::Ssao, vec![Samples(64)], &[Orthographic, Sphere]),
            (Kind::Blur, vec![Window(4)], &[Orthographic]),
            (Kind::Skybox, vec![Environment, Suns(1)], &skybox),
            (Kind::SkyGather, Vec::new(), &[Orthographic]),
            (Kind::SkyRatio, Vec::new(), &[]),
            (Kind::SkyBlur, Vec::new(), &[Orthographic]),
            (Kind::Resolve, vec![Scale(2), Samples(4)], &resolve),
        ];
        families.push((Kind::Canvas, Vec::new(), &skybox));
        for kind in [Kind::Caster, Kind::Catcher, Kind::Layer, Kind::SkyGuide] {
            families.push((kind, phong.into(), &surface));
        }
        for map in [super::ToneMap::Neutral, super::ToneMap::Aces] {
            families.push((Kind::Resolve, vec![Scale(1), Samples(4), Hdr.into(), ToneMap(map)], &[]));
        }
        for pass in [Pass::Ao, Pass::Normal, Pass::Position, Pass::Albedo, Pass::Uv, Pass::Mask] {
            families.push((Kind::Surface(pass), phong.into(), &surface));
        }
        use super::Shading::*;
        for shading in [Phong, Gouraud, BlinnPhong, Flat, Unlit, Pbr] {
            families.push((Kind::Surface(Pass::Color), vec![Shading(shading), Lights(2), Suns(1)], &surface));
        }
        let expand = |(kind, fixed, flags): (Kind, Vec<Define>, &[Define])| {
            let choices = [&[][..], flags].into_iter().chain(flags.chunks(1));
            choices.map(|chosen| Variant { kind, defines: [&fixed, chosen].concat() }).collect::<Vec<_>>()
        };
        families.into_iter().flat_map(expand).collect()
    }

    #[test]
    #[ignore = "needs glslangValidator; .ci/run runs it"]
    fn every_variant_is_valid_as_330_core_and_as_300_es() {
        let (folder, library) = (tempfile::tempdir().unwrap(), Library::default());
        for version in ["330 core", "300 es"] {
            let mut validator = std::process::Command::new("glslangValidator");
            for (index, variant) in variants().iter().enumerate() {
                let listings = variant.listings_for(version, &library, [None, None]).unwrap();
                for (listing, extension) in listings.iter().zip(["vert", "frag"]) {
                    let path = folder.path().join(format!("{index}.{extension}"));
                    std::fs::write(&path, listing.text()).unwrap();
                    validator.arg(path);
                }
            }
            let output = validator.output().expect("glslangValidator is not installed");
            let log = String::from_utf8_lossy(&output.stdout);
            assert!(
                output.status.success(),
                "{version}: {:?}",
                log.lines().filter(|l| l.contains("ERROR")).collect::<Vec<_>>()
            );
        }
    }
}
