//! One pass of a whole-picture shader, with its code translated and its inputs loaded.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::description::{Medium, PassDescription, Target, VolumeSource};
use crate::error::{Error, Result};
use crate::geometry::UvMapping;
use crate::scene::{Builtin, ColorSpace, Material, Shading, Source, Texture, Uniform};
use crate::shader::UserShader;
use crate::shader::webgl::{self, Translation};
use crate::stage::assets::Asset;
use crate::stage::loader::Loader;
use crate::stage::materials;
use crate::stage::renderable::Renderable;
use crate::stage::texture::BoundTexture;
use crate::texture::Volume;

pub struct CanvasPass {
    /// The square, with the shader, its uniforms, and those of its textures that are images or cubes.
    pub renderable: Renderable,
    pub target: Target,
    /// For each sampler that reads a pass: the number of that pass, and the sampling.
    pub buffers: BTreeMap<String, (usize, Texture)>,
    pub volumes: BTreeMap<String, (Arc<Asset<Volume>>, Texture)>,
    /// The samplers that have been given nothing.
    pub unbound: Vec<String>,
    pub has_loops: bool,
    pub may_discard: bool,
}

pub struct TranslatedShader {
    pub translation: Translation,
    shader: Arc<Asset<UserShader>>,
}

pub fn translate(pass: &PassDescription, loader: &mut Loader<'_>) -> Result<Arc<Asset<TranslatedShader>>> {
    let tables = &loader.context.scene.tables;
    let mut defines = tables.macros();
    let is_linear = tables.image.color_space == ColorSpace::Linear;
    defines.extend(
        pass.define.clone().into_iter().chain(is_linear.then(|| "LINEAR".into())).map(|name| (name, String::new())),
    );
    let texts = Vec::from_iter(pass.files.iter().map(|file| (&file.name, &file.written)));
    let key = format!("canvas {texts:?} {defines:?} {:?} {}", pass.entry_point, loader.context.library.id);
    loader.cached(key, |mut loader| {
        if let Some(path) = pass.files.last().and_then(|file| file.path.as_ref()) {
            loader.confine_to_shader(path);
        }
        let translation = webgl::translate(&pass.files, &defines, pass.entry_point, loader.includes())?;
        let shader = UserShader::from_translation(&translation, &loader.context.library.value)?;
        Ok(TranslatedShader { translation, shader: Asset::new(shader, Default::default()) })
    })
}

impl CanvasPass {
    /// `names` are those of all the passes that can be read, in their order.
    pub fn load(pass: &PassDescription, names: &[&str], loader: &mut Loader<'_>) -> Result<Self> {
        let translated = translate(pass, loader)?;
        let TranslatedShader { translation, shader } = &translated.value;
        let (mut uniforms, mut buffers) = (BTreeMap::new(), BTreeMap::new());
        for (name, value) in &pass.uniforms {
            if let Uniform::Texture(keys) = value
                && let Source::Buffer(buffer) = &keys.source
            {
                let number = names.iter().position(|name| name == buffer);
                let number =
                    number.ok_or_else(|| Error::input(format!("uniforms.{name}: there is no buffer {buffer}")))?;
                buffers.insert(name.clone(), (number, Texture::clone(keys)));
            } else {
                uniforms.insert(name.clone(), value.clone());
            }
        }
        let fragment_shader = pass.files.last().map(|file| file.name.to_string());
        let material =
            Material { shading: Shading::Unlit, fragment_shader, uniforms: Some(uniforms), ..Material::default() };
        let mut renderable = Renderable::new(loader.square()?, material);
        renderable.fragment_shader = Some(shader.clone());
        materials::load_uniform_textures(&mut renderable, loader)?;

        let (volumes, unbound) = (BTreeMap::new(), Vec::new());
        let mut loaded = Self {
            renderable,
            target: pass.target,
            buffers,
            volumes,
            unbound,
            has_loops: translation.has_loops,
            may_discard: translation.may_discard,
        };
        for name in translation.samplers.iter().filter(|name| !pass.uniforms.contains_key(*name)) {
            if let Some(medium) = pass.media.get(name) {
                loaded.add_medium(name, medium, loader)?;
            } else {
                let (keys, is_srgb) =
                    (Texture { source: Source::Builtin(Builtin::Black), ..Texture::default() }, false);
                let is_cube = translation.cube_samplers.contains(name);
                let black =
                    if is_cube { Medium::Cube { keys, faces: None, is_srgb } } else { Medium::Image { keys, is_srgb } };
                loaded.add_medium(name, &black, loader)?;
                loaded.unbound.push(name.clone());
            }
        }
        Ok(loaded)
    }

    fn add_medium(&mut self, name: &str, medium: &Medium, loader: &mut Loader<'_>) -> Result<()> {
        let (asset, keys) = match medium {
            Medium::Image { keys, is_srgb } => (loader.channel_texture(keys, *is_srgb)?, keys),
            Medium::Cube { keys, faces, is_srgb } => {
                let black = (keys.source == Source::Builtin(Builtin::Black))
                    .then(|| std::array::from_fn(|_| keys.source.clone()));
                (loader.channel_cube(keys, faces.as_deref().cloned().or(black), *is_srgb)?, keys)
            }
            Medium::Volume { keys, source } => {
                self.volumes.insert(name.into(), (load_volume(source, keys, loader)?, keys.clone()));
                return Ok(());
            }
        };
        self.renderable
            .uniform_maps
            .insert(name.into(), BoundTexture { asset, keys: keys.clone(), uv_mapping: UvMapping::default() });
        Ok(())
    }
}

fn load_volume(source: &VolumeSource, keys: &Texture, loader: &mut Loader<'_>) -> Result<Arc<Asset<Volume>>> {
    loader.cached(format!("volume {source:?} {keys:?}"), |loader| match source {
        VolumeSource::Noise { is_grey } => Ok(Volume::noise(*is_grey)),
        VolumeSource::File(path) => {
            let volume = loader.dependencies.read(path).and_then(|bytes| Volume::decode(&bytes));
            volume.map_err(|cause| crate::texture::unusable(path.display(), cause))
        }
    })
}
