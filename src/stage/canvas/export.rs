//! The passes of a Shadertoy export, with a stand-in for each stock medium whose file is not at hand.

use std::path::{Path, PathBuf};

use super::description::{Medium, PassDescription, Target, VolumeSource};
use crate::error::{Error, Result};
use crate::input::folder_of;
use crate::model::{FileResolver, bare_name};
use crate::scene::shadertoy::{self, Filter, Input, InputKind, PassKind, RenderPass, Shader};
use crate::scene::{Builtin, Choice, Each, MagFilter, MinFilter, Source, Texture, Uniform, Wrap};
use crate::shader::ShaderFile;
use crate::shader::webgl::EntryPoint;
use crate::stage::loader::Loader;

/// How the names of Shadertoy's files begin. Any other image stands for a photograph of 1024 texels a side.
const STOCK_IMAGES: [(&[&str], Builtin); 9] = [
    (&["f735bee5", "tex16"], Builtin::Noise),
    (&["3083c722", "tex11"], Builtin::SmallNoise),
    (&["0c7bf5fe", "tex12"], Builtin::GreyNoise),
    (&["0a405623", "tex10"], Builtin::SmallGreyNoise),
    (&["cb49c003"], Builtin::BlueNoise),
    (&["85a6d686", "tex15"], Builtin::Bayer),
    (&["08b42b43", "tex21"], Builtin::Font),
    (&["cbcbb5a6", "tex14"], Builtin::Sprites),
    (&["10eb4fe0", "8de3a392", "95b90082", "ad56fba9", "bd646477", "e6e5631c"], Builtin::SmallPhoto),
];
const STOCK_GREY_VOLUME: &str = "27012b4e";

/// The buffers in order, the cube pass, and the image.
pub fn passes(path: &Path, choice: Option<&Choice>, loader: &mut Loader<'_>) -> Result<Vec<PassDescription>> {
    let fail = |cause: String| Error::input(format!("cannot use the shader {}: {cause}", path.display()));
    let shaders =
        loader.cached(format!("export {path:?}"), |loader| shadertoy::load(path, loader.dependencies).map_err(fail))?;
    let ids = shaders.value.iter().map(|shader| shader.info.id.as_str());
    let shader = &shaders.value[choice.map_or(Ok(0), |choice| choice.find("shader", ids)).map_err(fail)?];
    let label = if shaders.value.len() > 1 {
        format!("{} {}", path.display(), shader.info.id)
    } else {
        path.display().to_string()
    };
    let of_kind = |kind: PassKind| shader.renderpass.iter().filter(move |pass| pass.kind == kind);
    if of_kind(PassKind::Sound).next().is_some() {
        loader.dependencies.warn(format!("{label}: its sound pass is passed over"));
    }
    let mut buffers = Vec::from_iter(of_kind(PassKind::Buffer).chain(of_kind(PassKind::Cubemap)));
    buffers.sort_by_key(|pass| pass.buffer_name());
    buffers.dedup_by_key(|pass| pass.buffer_name());
    let image = of_kind(PassKind::Image).next().ok_or_else(|| fail("it has no image pass".into()))?;

    let mut reader = ExportReader { shader, label: &label, folder: folder_of(path), stand_ins: Vec::new(), loader };
    let passes = buffers.into_iter().chain([image]).map(|pass| reader.pass(pass)).collect();
    let ExportReader { stand_ins, loader, .. } = reader;
    for name in stand_ins {
        let advice = "to use the real one, put it beside the export or in a --texture-dir";
        loader.dependencies.warn(format!("Shadertoy's {name} is drawn with a stand-in; {advice}"));
    }
    Ok(passes)
}

/// Tracks the media of all its shaders.
pub fn track_references(path: &Path, loader: &mut Loader<'_>) {
    for shader in shadertoy::load(path, loader.dependencies).unwrap_or_default() {
        for input in shader.renderpass.iter().flat_map(|pass| &pass.inputs) {
            for name in face_names(input.path()) {
                if let Some(found) = find(folder_of(path), &name, loader) {
                    loader.dependencies.track(&found);
                }
            }
        }
    }
}

/// By its name alone, or under the site's own folders.
fn find(folder: &Path, name: &str, loader: &mut Loader<'_>) -> Option<PathBuf> {
    let under_folders = format!("media/a/{}", bare_name(name));
    let found = [bare_name(name), &under_folders].into_iter().find_map(|name| loader.find_texture(folder, name).ok());
    found.filter(|path| path.is_file())
}

/// A cube's first face is `a.jpg`, and the others are `a_1.jpg` to `a_5.jpg`.
fn face_names(first: &str) -> [String; 6] {
    let (stem, extension) = first.rsplit_once('.').unwrap_or((first, ""));
    std::array::from_fn(|face| if face == 0 { first.into() } else { format!("{stem}_{face}.{extension}") })
}

struct ExportReader<'a, 'b> {
    shader: &'a Shader,
    /// What messages call the shader.
    label: &'a str,
    folder: &'a Path,
    /// The names of the media that were not found.
    stand_ins: Vec<String>,
    loader: &'a mut Loader<'b>,
}

impl ExportReader<'_, '_> {
    fn pass(&mut self, pass: &RenderPass) -> PassDescription {
        let size = self.loader.context.scene.tables.image.size.0;
        let (name, target, entry_point) = match pass.kind {
            PassKind::Buffer => (pass.buffer_name(), Target::Buffer { size }, EntryPoint::Image),
            PassKind::Cubemap => (pass.buffer_name(), Target::Cube, EntryPoint::Cubemap),
            _ => ("", Target::Picture, EntryPoint::Image),
        };
        let common = self.shader.renderpass.iter().filter(|tab| tab.kind == PassKind::Common);
        let files = common.chain([pass]).map(|tab| self.file(tab)).collect();
        let mut described =
            PassDescription { entry_point: Some(entry_point), ..PassDescription::new(name, files, target) };
        for input in &pass.inputs {
            let channel = format!("iChannel{}", input.channel);
            match input.buffer_name() {
                Some(name) if self.has_buffer(name) => {
                    described
                        .uniforms
                        .insert(channel, Uniform::Texture(Box::new(keys(input, Source::Buffer(name.into())))));
                }
                _ => _ = described.media.insert(channel, self.medium(input)),
            }
        }
        for channel in 0..4 {
            let black = Texture { source: Source::Builtin(Builtin::Black), ..Texture::default() };
            described
                .media
                .entry(format!("iChannel{channel}"))
                .or_insert(Medium::Image { keys: black, is_srgb: false });
        }
        described
    }

    fn has_buffer(&self, name: &str) -> bool {
        self.shader
            .renderpass
            .iter()
            .any(|pass| [PassKind::Buffer, PassKind::Cubemap].contains(&pass.kind) && pass.buffer_name() == name)
    }

    fn file(&self, tab: &RenderPass) -> ShaderFile {
        let name = match tab.kind {
            PassKind::Common => "Common".into(),
            PassKind::Buffer => format!("Buffer {}", tab.buffer_name()),
            PassKind::Cubemap => "Cube A".into(),
            _ => "Image".to_owned(),
        };
        ShaderFile::from_text(&format!("{} ({name})", self.label), &tab.code.replace("\r\n", "\n").replace('\r', "\n"))
    }

    fn medium(&mut self, input: &Input) -> Medium {
        let (name, is_srgb) = (bare_name(input.path()), input.sampler.is_srgb());
        let at_rest = |builtin| Texture { flip: false, ..keys(input, Source::Builtin(builtin)) };
        match input.kind() {
            InputKind::Buffer => Medium::Image { keys: at_rest(Builtin::Black), is_srgb },
            InputKind::Keyboard => Medium::Image { keys: at_rest(Builtin::Keyboard), is_srgb },
            InputKind::Music => Medium::Image { keys: at_rest(Builtin::Silence), is_srgb },
            InputKind::Video => {
                self.loader.warn(Path::new(self.label), "a still stand-in is drawn for its video or webcam");
                Medium::Image { keys: at_rest(Builtin::SmallPhoto), is_srgb }
            }
            InputKind::Texture => {
                let stock = STOCK_IMAGES.iter().find(|(starts, _)| starts.iter().any(|start| name.starts_with(start)));
                let stand_in = Source::Builtin(stock.map_or(Builtin::Photo, |(_, builtin)| *builtin));
                Medium::Image { keys: keys(input, self.find(name).map_or(stand_in, as_source)), is_srgb }
            }
            InputKind::Cubemap if input.buffer_name().is_some() => {
                Medium::Cube { keys: at_rest(Builtin::Black), faces: None, is_srgb }
            }
            InputKind::Cubemap => {
                let faces: Option<Vec<Source>> =
                    face_names(name).iter().map(|name| self.find(name).map(as_source)).collect();
                Medium::Cube {
                    keys: at_rest(Builtin::Sky),
                    faces: faces.and_then(|faces| faces.try_into().ok()),
                    is_srgb,
                }
            }
            InputKind::Volume => {
                let stand_in = VolumeSource::Noise { is_grey: name.starts_with(STOCK_GREY_VOLUME) };
                Medium::Volume {
                    keys: at_rest(Builtin::Black),
                    source: self.find(name).map_or(stand_in, VolumeSource::File),
                }
            }
        }
    }

    fn find(&mut self, name: &str) -> Option<PathBuf> {
        let found = find(self.folder, name, self.loader);
        self.stand_ins.extend(found.is_none().then(|| name.to_owned()));
        found
    }
}

fn as_source(path: PathBuf) -> Source {
    Source::File(std::path::absolute(&path).unwrap_or(path).to_string_lossy().into_owned())
}

fn keys(input: &Input, source: Source) -> Texture {
    let (mag_filter, min_filter) = match input.sampler.filter {
        Filter::Nearest => (MagFilter::Nearest, MinFilter::Nearest),
        Filter::Linear => (MagFilter::Linear, MinFilter::Linear),
        Filter::Mipmap => (MagFilter::Linear, MinFilter::LinearMipmapLinear),
    };
    let wrap = if input.sampler.wrap == shadertoy::Wrap::Repeat { Wrap::Repeat } else { Wrap::Clamp };
    // A uniform's texture has its bottom row first unless it is flipped.
    Texture {
        source,
        mag_filter,
        min_filter,
        wrap: Each([wrap; 2]),
        flip: !input.sampler.flips(),
        ..Texture::default()
    }
}
