//! Finds and loads what one scene names, noting every file that it reads.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::Vec3;

use super::{Asset, Assets, Inputs, Stage, TextureAsset};
use crate::geometry::model::{self, Embedded, Model, Needs};
use crate::geometry::{Mesh, Outline, torus};
use crate::scene::{ColorSpace, Document, Each, Environment, Fraction, Real, Scene, Source, Texture, Torus};
use crate::shader::UserShader;
use crate::texture::{Image, Plan, Role, Sources, TextureError, cube, unusable};
use crate::{Result, input, limits};

pub struct Loader<'a> {
    assets: &'a Assets,
    scene: &'a Scene,
    outer: &'a [PathBuf],
    pub inputs: Inputs,
    scenes: Vec<Stage>,
    /// Stands in for the texture's source.
    embedded: Option<&'a Embedded>,
}

impl<'a> Loader<'a> {
    pub fn new(assets: &'a Assets, scene: &'a Scene, outer: &'a [PathBuf]) -> Self {
        Self { assets, scene, outer, inputs: Inputs::default(), scenes: Vec::new(), embedded: None }
    }

    /// `make` gets a loader of its own, so that the asset knows just its own files.
    fn cached<T: Send + Sync + 'static>(
        &mut self,
        key: String,
        make: impl FnOnce(&mut Loader<'a>) -> Result<(T, usize)>,
    ) -> Result<Arc<Asset<T>>> {
        let asset = self.assets.cached(key, || {
            let mut loader = Self::new(self.assets, self.scene, self.outer);
            let (value, bytes) = make(&mut loader)?;
            Ok((value, loader.inputs, bytes))
        })?;
        self.inputs.absorb(&asset.inputs);
        Ok(asset)
    }

    fn cached_model(
        &mut self,
        key: String,
        make: impl FnOnce(&mut Self) -> Result<Model>,
    ) -> Result<Arc<Asset<Model>>> {
        self.cached(key, |loader| make(loader).map(|model| (model.bytes(), model)).map(|(bytes, model)| (model, bytes)))
    }

    pub fn torus(&mut self, torus: &Torus) -> Result<Arc<Asset<Model>>> {
        let (major, minor) = (torus.major_radius.0, torus.minor_radius.0);
        let segments = [torus.major_segments.0, torus.minor_segments.0];
        self.cached_model(format!("torus {major} {minor} {segments:?}"), |_| {
            Ok(Model::from_mesh(torus::mesh(major, minor, segments), Outline::Torus { major, minor }))
        })
    }

    pub fn square(&mut self) -> Result<Arc<Asset<Model>>> {
        self.cached_model("square".into(), |_| {
            let mesh = Mesh::unit_square();
            let outline = Outline::around(mesh.positions.iter().copied().map(Vec3::from));
            Ok(Model::from_mesh(mesh, outline))
        })
    }

    pub fn model(&mut self, name: &str, needs: Needs) -> Result<Arc<Asset<Model>>> {
        let path = self.beside_scene(name);
        self.cached_model(format!("model {path:?} {needs:?}"), |loader| Ok(Model::load(&path, needs, loader)?))
    }

    pub fn shader(&mut self, name: &str, is_fragment: bool) -> Result<Arc<Asset<UserShader>>> {
        let path = self.beside_scene(name);
        self.cached(format!("shader {path:?} {is_fragment}"), |loader| {
            Ok((UserShader::load(&path, is_fragment, &loader.assets.library, &mut |path| loader.inputs.read(path))?, 0))
        })
    }

    /// `embedded` is a model's own image, with the id of that model.
    pub fn texture(
        &mut self,
        spec: &Texture,
        role: Role,
        embedded: Option<(u64, &Embedded)>,
    ) -> Result<Arc<Asset<TextureAsset>>> {
        // Where it is looked up does not change what is stored.
        let origin = Each([Real(0.0); 2]);
        let stored = Texture { repeat: origin, offset: origin, cutout: Fraction(0.0), ..spec.clone() };
        let key = format!("{stored:?} {role:?} {:?}", embedded.map(|(model, image)| (model, &image.path)));
        self.cached_texture(key, embedded.map(|(_, image)| image), |linear, sources| {
            Plan::new(spec, role, linear, sources)
        })
    }

    pub fn environment(&mut self, environment: &Environment) -> Result<Arc<Asset<TextureAsset>>> {
        let key = format!("cube {:?} {:?}", environment.faces, environment.source);
        self.cached_texture(key, None, |linear, sources| cube::plan(environment, linear, sources))
    }

    fn cached_texture(
        &mut self,
        key: String,
        embedded: Option<&Embedded>,
        plan: impl FnOnce(bool, &mut dyn Sources) -> Result<Plan>,
    ) -> Result<Arc<Asset<TextureAsset>>> {
        let linear = self.scene.tables.image.color_space == ColorSpace::Linear;
        self.cached(format!("{key} {linear} {:?} {}", self.scene.folder, self.outer.len()), |loader| {
            let mut sources = Loader { embedded, ..Loader::new(loader.assets, loader.scene, loader.outer) };
            let plan = plan(linear, &mut sources)?;
            loader.inputs = sources.inputs;
            let meshes = sources.scenes.iter().flat_map(|stage| &stage.items).map(|item| item.part().mesh.bytes());
            let bytes = plan.bytes() + meshes.sum::<usize>();
            Ok((TextureAsset { plan, scenes: sources.scenes }, bytes))
        })
    }

    fn beside_scene(&self, name: &str) -> PathBuf {
        input::find_loosely(&self.scene.folder, name).unwrap_or_else(|| self.scene.folder.join(name))
    }

    /// Looks in `folder`, then in each texture folder, by the whole name and then by the file's own.
    fn find(&self, folder: &Path, name: &str) -> Result<PathBuf, TextureError> {
        let bare = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let extra = self.assets.texture_folders.iter().flat_map(|folder| [(folder.as_path(), name), (folder, bare)]);
        let places: Vec<(&Path, &str)> = [(folder, name)].into_iter().chain(extra).collect();
        places.iter().find_map(|(folder, name)| input::find_loosely(folder, name)).ok_or_else(|| {
            let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
            let mut sought: Vec<PathBuf> = places.iter().map(|(folder, name)| absolute(folder.join(name))).collect();
            sought.dedup();
            TextureError::Missing { name: name.to_owned(), sought }
        })
    }
}

impl Sources for Loader<'_> {
    fn image(&mut self, source: &Source) -> Result<Image> {
        match (self.embedded, source) {
            (Some(Embedded { path, bytes }), _) => {
                Image::decode(bytes, path).map_err(|cause| unusable(path.display(), cause))
            }
            (None, Source::Builtin(builtin)) => Image::builtin(*builtin).map_err(|cause| unusable(source, cause)),
            (None, Source::File(name) | Source::Scene(name)) => {
                let path = self.find(&self.scene.folder, name)?;
                let image = self.inputs.read(&path).and_then(|bytes| Image::decode(&bytes, &path));
                image.map_err(|cause| unusable(path.display(), cause))
            }
        }
    }

    fn scene(&mut self, name: &str) -> Result<(usize, [u32; 2])> {
        let path = self.find(&self.scene.folder, name)?;
        let real = path.canonicalize().unwrap_or_else(|_| path.clone());
        if self.outer.contains(&real) {
            return Err(unusable(name, "a cycle: the scene ends up as a texture in itself"));
        }
        if self.outer.len() == limits::NESTING {
            return Err(unusable(name, format!("scene textures are nested past the limit of {}", limits::NESTING)));
        }
        let document = Document::load(&path)?;
        for file in document.files() {
            // Only to note them: an empty file, which this refuses, is a valid scene.
            let _ = self.inputs.read(file);
        }
        let stage = Stage::new(&document.scene(0)?, self.assets, &[self.outer, &[real]].concat())?;
        if stage.scene.tables.image.pass.is_measured() {
            return Err(unusable(name, "a scene texture's `pass` must be color, albedo or ao"));
        }
        self.inputs.absorb(&stage.inputs);
        let size = stage.scene.tables.image.size.0;
        self.scenes.push(stage);
        Ok((self.scenes.len() - 1, size))
    }
}

impl model::Files for Loader<'_> {
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, String> {
        self.inputs.read(path)
    }

    /// Exporters often write a path that held only on their own machine, so the bare name is tried too.
    fn find_image(&mut self, folder: &Path, name: &str) -> Result<PathBuf, String> {
        let bare = name.rsplit(['/', '\\']).next().unwrap_or(name);
        self.find(folder, name).or_else(|missing| input::find_loosely(folder, bare).ok_or(missing.to_string()))
    }

    fn warn(&mut self, message: String) {
        self.inputs.warnings.push(message);
    }
}
