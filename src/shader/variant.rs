//! A program's variant: which files make it, and the defines that choose its features.

use super::defines::{Define, Feature, macro_case};
use super::{GlslVersion, Library, ShaderError, ShaderSource, UserShader, user};
use crate::scene::{Pass, Shading};

/// A pair of a vertex and a fragment shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ShaderKind {
    /// Draws objects for a picture's pass.
    Surface(Pass),
    /// Runs the user's shader over the whole picture.
    Canvas,
    GBuffer,
    Ssao,
    SsaoBlur,
    Skybox,
    Resolve,
    /// Draws objects into a shadow map.
    ShadowCaster,
    /// Draws only the shadows on an object.
    ShadowCatcher,
    /// Finds the depth of the next translucent layer.
    DepthPeeling,
    /// Lays a mesh out flat, to read back what its shaders make of it.
    Capture,
}

impl ShaderKind {
    fn files(self) -> [&'static str; 2] {
        match self {
            Self::Surface(Pass::Color) => ["surface.vert", "surface.frag"],
            Self::Surface(_) => ["surface.vert", "data.frag"],
            Self::Canvas => ["canvas.vert", "canvas.frag"],
            Self::GBuffer => ["surface.vert", "gbuffer.frag"],
            Self::Ssao => ["screen.vert", "ssao.frag"],
            Self::SsaoBlur => ["screen.vert", "blur.frag"],
            Self::Skybox => ["screen.vert", "skybox.frag"],
            Self::Resolve => ["screen.vert", "resolve.frag"],
            Self::ShadowCaster => ["surface.vert", "caster.frag"],
            Self::ShadowCatcher => ["surface.vert", "catcher.frag"],
            Self::DepthPeeling => ["surface.vert", "depth_peeling.frag"],
            Self::Capture => ["surface.vert", "capture.frag"],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub kind: ShaderKind,
    defines: Vec<Define>,
}

impl Variant {
    pub fn new(kind: ShaderKind) -> Self {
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

    /// The most samplers that its built-in code can use.
    pub fn sampler_count(&self) -> usize {
        self.defines.iter().map(|define| define.sampler_count()).sum()
    }

    /// The vertex and fragment sources, each round the user's shader for that stage if there is one.
    /// `newest` is the driver's version of GLSL.
    pub fn sources(
        &self,
        library: &Library,
        users: [Option<&UserShader>; 2],
        newest: GlslVersion,
    ) -> Result<[ShaderSource; 2], ShaderError> {
        let version = newest.limited_to(users.iter().flatten().map(|user| user.version).fold(330, u32::max));
        let mut fragment_defines: Vec<String> = self.defines.iter().map(|define| define.text()).collect();
        if let ShaderKind::Surface(pass) = self.kind {
            fragment_defines.push(format!("PASS_{}", macro_case(pass)));
        }
        // The driver caches a stage's code by its text, so a define that it does not read would only cost a compilation.
        let is_built_in = users.iter().all(Option::is_none) && library.replacements().next().is_none();
        let mut vertex_defines = match is_built_in && !self.defines.contains(&Define::Shading(Shading::Gouraud)) {
            true => self.defines.iter().filter(|define| define.affects_vertices()).map(|it| it.text()).collect(),
            false => fragment_defines.clone(),
        };
        vertex_defines.push("VERTEX_STAGE".into());
        fragment_defines.push("FRAGMENT_STAGE".into());

        let [vertex_file, fragment_file] = self.kind.files();
        let hints = self.defines.contains(&Feature::LlvmpipeHints.into()).then_some("llvmpipe.glsl");
        let mut vertex = stage_source(version, &vertex_defines, None, users[0], vertex_file, library)?;
        let mut fragment = stage_source(version, &fragment_defines, hints, users[1], fragment_file, library)?;
        fragment.discard_holes_last();
        // In both stages, so that they go on agreeing.
        for user in users.iter().flatten() {
            user.avoid_name_clashes(&mut vertex);
            user.avoid_name_clashes(&mut fragment);
        }
        user::refuse_unwritten_inputs(&mut fragment, &vertex);
        Ok([vertex, fragment])
    }
}

/// The preamble, then the user's code, then the built-in file that holds `main`.
fn stage_source(
    version: GlslVersion,
    defines: &[String],
    extensions_file: Option<&str>,
    user: Option<&UserShader>,
    main_file: &str,
    library: &Library,
) -> Result<ShaderSource, ShaderError> {
    let mut source = user.map(|user| user.source.clone()).unwrap_or_default();
    let mut users_code = std::mem::take(&mut source.lines);
    version.header(&users_code).into_iter().for_each(|line| source.push(line));
    for define in defines {
        source.push(format!("#define {define}"));
    }
    if let Some(file) = extensions_file {
        source.add_built_in(file, library)?;
    }
    if let Some(user) = user {
        source.lines.extend(user.extensions.clone());
    }
    for kind in ["float", "int", "sampler2D", "sampler3D", "samplerCube"] {
        source.push(format!("precision highp {kind};"));
    }
    source.lines.append(&mut users_code);
    source.add_built_in(main_file, library)?;
    Ok(source)
}

#[cfg(test)]
mod tests {
    use super::Define::{Lights, Samples, Scale, Suns, Window};
    use super::*;
    use crate::scene::{Lobe, MapSlot, ToneMap};
    use crate::shader::Flag;

    /// Each kind, with the defines that it cannot do without.
    fn families() -> Vec<(ShaderKind, Vec<Define>)> {
        use ShaderKind::*;
        let mut families = vec![
            (Canvas, Vec::new()),
            (Ssao, vec![Samples(64)]),
            (SsaoBlur, vec![Window(4)]),
            (Skybox, vec![Flag::Environment.into(), Suns(1)]),
            (Resolve, vec![Scale(2), Samples(4)]),
        ];
        for map in [ToneMap::Neutral, ToneMap::Aces] {
            families.push((Resolve, vec![Scale(1), Samples(4), Feature::Hdr.into(), Define::ToneMap(map)]));
        }
        let data_passes =
            [Pass::Ao, Pass::Normal, Pass::Position, Pass::Albedo, Pass::Uv, Pass::Mask, Pass::Part].map(Surface);
        for kind in [GBuffer, ShadowCaster, ShadowCatcher, DepthPeeling, Capture].into_iter().chain(data_passes) {
            families.push((kind, vec![Define::Shading(Shading::Phong), Lights(0), Suns(0)]));
        }
        use Shading::*;
        for shading in [Phong, Gouraud, BlinnPhong, Flat, Unlit, Pbr] {
            families.push((Surface(Pass::Color), vec![Define::Shading(shading), Lights(2), Suns(1)]));
        }
        families
    }

    /// Every kind bare, with each switch alone, and with all of them.
    fn variants() -> Vec<Variant> {
        let mut switches: Vec<Define> = Flag::ALL.iter().copied().map(Define::Flag).collect();
        switches.extend(Feature::ALL.iter().copied().map(Define::Feature));
        switches.extend(MapSlot::ALL.iter().copied().map(Define::Map));
        switches.extend(Lobe::ALL.iter().copied().map(Define::Lobe));
        let mut variants = Vec::new();
        for (kind, fixed) in families() {
            for chosen in [&[][..], &switches].into_iter().chain(switches.chunks(1)) {
                variants.push(Variant { kind, defines: [&fixed, chosen].concat() });
            }
        }
        variants
    }

    #[test]
    #[ignore = "needs glslangValidator; .ci/run runs it"]
    fn every_variant_is_valid_in_both_dialects() {
        let (folder, library) = (tempfile::tempdir().unwrap(), Library::default());
        for version in [GlslVersion::Core(330), GlslVersion::Es(300), GlslVersion::Es(310)] {
            let mut validator = std::process::Command::new("glslangValidator");
            for (index, variant) in variants().iter().enumerate() {
                let sources = variant.sources(&library, [None, None], version).unwrap();
                for (source, extension) in sources.iter().zip(["vert", "frag"]) {
                    let path = folder.path().join(format!("{index}.{extension}"));
                    std::fs::write(&path, source.text()).unwrap();
                    validator.arg(path);
                }
            }
            let output = validator.output().expect("glslangValidator is not installed");
            let log = String::from_utf8_lossy(&output.stdout);
            let errors: Vec<&str> = log.lines().filter(|line| line.contains("ERROR")).collect();
            assert!(output.status.success(), "{version:?}: {errors:?}");
        }
    }
}
