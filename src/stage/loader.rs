//! Finds and loads what one scene names, tracking every file that it reads or looks for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::Vec3;

use super::assemble;
use super::assets::{Asset, Assets, MemorySize};
use super::texture::{IblAsset, TextureAsset, TextureScene};
use crate::error::{Error, Result};
use crate::geometry::{BoundingShape, Mesh, torus};
use crate::ibl::{Ibl, dfg};
use crate::input::{Confinement, Dependencies, paths};
use crate::model::PosedModel;
use crate::model::{self, ImagePolicy, ModelImage};
use crate::revision::Correction;
use crate::scene::{ColorSpace, Document, Each, Environment, Fraction, Real, Role, Scene, Source, Texture, Torus};
use crate::shader::{Includes, Library, ShaderRole, UserShader};
use crate::texture::{Image, Sources, TextureError, TexturePlan, cube, normal_map, unusable};
use crate::{limits, parallel};

/// The scene that is being loaded, and its surroundings.
#[derive(Clone, Copy)]
pub struct LoadContext<'a> {
    pub assets: &'a Assets,
    pub library: &'a Arc<Asset<Library>>,
    pub scene: &'a Scene,
    /// The scenes that this one is a texture in.
    pub outer: &'a [PathBuf],
}

pub struct Loader<'a> {
    pub context: LoadContext<'a>,
    pub dependencies: &'a mut Dependencies,
}

impl Loader<'_> {
    /// `make` gets a loader of its own, so that the asset knows just its own files.
    pub fn cached<T: MemorySize + Send + Sync + 'static>(
        &mut self,
        key: String,
        make: impl FnOnce(Loader<'_>) -> Result<T>,
    ) -> Result<Arc<Asset<T>>> {
        let context = self.context;
        context.assets.cached(key, self.dependencies, |dependencies| make(Loader { context, dependencies }))
    }

    /// Loads something for each item, on several cores. If more than one fails, the error is the first one's.
    pub fn each<T: Send, R: Send>(
        &mut self,
        renderables: impl IntoIterator<Item = T>,
        load: impl Fn(T, &mut Loader<'_>) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let context = self.context;
        let outcomes = parallel::map(renderables, |renderable| {
            let mut dependencies = Dependencies::default();
            (load(renderable, &mut Loader { context, dependencies: &mut dependencies }), dependencies)
        });
        outcomes.iter().for_each(|(_, dependencies)| self.dependencies.absorb(dependencies));
        outcomes.into_iter().map(|(loaded, _)| loaded).collect()
    }

    pub fn torus(&mut self, torus: &Torus) -> Result<Arc<Asset<PosedModel>>> {
        let (major, minor) = (torus.major_radius.0, torus.minor_radius.0);
        let segments = [torus.major_segments.0, torus.minor_segments.0];
        self.cached(format!("torus {major} {minor} {segments:?}"), |_| {
            Ok(PosedModel::from_mesh(torus::mesh(major, minor, segments), BoundingShape::Torus { major, minor }))
        })
    }

    pub fn square(&mut self) -> Result<Arc<Asset<PosedModel>>> {
        self.cached("square".into(), |_| {
            let mesh = Mesh::unit_square();
            let bounding_shape = BoundingShape::around(mesh.positions.iter().copied().map(Vec3::from));
            Ok(PosedModel::from_mesh(mesh, bounding_shape))
        })
    }

    /// Lines that `edges_of` makes of each mesh. `kind` names those.
    pub fn lines(
        &mut self,
        kind: &str,
        posed: &Asset<PosedModel>,
        edges_of: fn(&Mesh) -> Mesh,
    ) -> Result<Arc<Asset<PosedModel>>> {
        let triangles = posed.value.triangles();
        if triangles > limits::WIREFRAME_TRIANGLES {
            let limit = limits::WIREFRAME_TRIANGLES;
            return Err(Error::input(format!("a wireframe of {triangles} triangles is past the limit of {limit}")));
        }
        self.cached(format!("{kind} {}", posed.id), |_| Ok(posed.value.with_meshes(edges_of)))
    }

    pub fn shader(&mut self, name: &str, role: ShaderRole) -> Result<Arc<Asset<UserShader>>> {
        let path = self.beside_scene(name);
        let (library, defines) = (self.context.library, self.context.scene.tables.macros());
        self.cached(format!("shader {path:?} {role:?} {defines:?} {}", library.id), |mut loader| {
            loader.confine_to_shader(&path);
            Ok(UserShader::load(&path, role, &defines, loader.includes())?)
        })
    }

    pub fn includes(&mut self) -> Includes<'_> {
        let LoadContext { assets, library, .. } = self.context;
        Includes { library: &library.value, folders: &assets.include_folders, dependencies: self.dependencies }
    }

    /// `embedded` is a model's own image.
    pub fn texture(
        &mut self,
        spec: &Texture,
        role: Role,
        model_image: Option<&ModelImage>,
    ) -> Result<Arc<Asset<TextureAsset>>> {
        // Where it is looked up does not change what is stored.
        let origin = Each([Real(0.0); 2]);
        let stored = Texture { repeat: origin, offset: origin, cutout: Fraction(0.0), ..spec.clone() };
        let key = format!("{stored:?} {role:?} {:?}", model_image.map(|image| image.id));
        self.cached_texture(key, model_image.map(|image| (image, role)), |linear, sources| {
            TexturePlan::new(spec, role, linear, sources)
        })
    }

    /// For a sampler of the user's own. It is a cube map if the file is one.
    pub fn uniform_texture(&mut self, spec: &Texture) -> Result<Arc<Asset<TextureAsset>>> {
        let extension = crate::input::extension(Path::new(&spec.source.to_string()));
        let may_be_cube = ["ktx", "ktx2", "dds"].contains(&extension.as_str());
        self.cached_texture(format!("uniform {spec:?}"), None, |linear, sources| {
            if may_be_cube && sources.peek_image(&spec.source)?.faces.len() == 6 {
                cube::plan(&as_environment(spec), linear, sources)
            } else {
                TexturePlan::new(spec, Role::Uniform, linear, sources)
            }
        })
    }

    /// For a `samplerCube` of the user's own: a cube file, or a panorama.
    pub fn uniform_cube(&mut self, spec: &Texture) -> Result<Arc<Asset<TextureAsset>>> {
        self.cached_texture(format!("uniform cube {spec:?}"), None, |linear, sources| {
            cube::plan(&as_environment(spec), linear, sources)
        })
    }

    /// For a Shadertoy channel, which says by itself whether it is decoded from sRGB.
    pub fn channel_texture(&mut self, spec: &Texture, is_srgb: bool) -> Result<Arc<Asset<TextureAsset>>> {
        self.cached_texture(format!("channel {spec:?} {is_srgb}"), None, |_, sources| {
            TexturePlan::new(spec, Role::Uniform, is_srgb, sources)
        })
    }

    /// The same for a cube. Without `faces`, its source is a panorama.
    pub fn channel_cube(
        &mut self,
        spec: &Texture,
        faces: Option<[Source; 6]>,
        is_srgb: bool,
    ) -> Result<Arc<Asset<TextureAsset>>> {
        let key = format!("channel cube {spec:?} {faces:?} {is_srgb}");
        let environment =
            if faces.is_some() { Environment { faces, ..Environment::default() } } else { as_environment(spec) };
        self.cached_texture(key, None, |_, sources| cube::plan(&environment, is_srgb, sources))
    }

    pub fn environment(&mut self, environment: &Environment) -> Result<Arc<Asset<TextureAsset>>> {
        let key = format!("cube {:?} {:?}", environment.faces, environment.source);
        self.cached_texture(key, None, |linear, sources| cube::plan(environment, linear, sources))
    }

    pub fn ibl(&mut self, environment: &Environment) -> Result<Arc<Asset<IblAsset>>> {
        let scene = self.context.scene;
        let linear = scene.tables.image.color_space == ColorSpace::Linear;
        let key = format!("ibl {:?} {:?} {linear} {:?}", environment.faces, environment.source, scene.folder);
        self.cached(key, |loader| {
            let mut sources = TextureSources { loader, model_image: None, scenes: Vec::new(), peeked: None };
            let (ibl, atlas) = Ibl::new(cube::load(environment, linear, &mut sources)?, linear);
            Ok(IblAsset { ibl, atlas: Asset::new(TextureAsset::of_table(atlas), Dependencies::default()) })
        })
    }

    pub fn dfg_table(&mut self) -> Result<Arc<Asset<TextureAsset>>> {
        self.cached("dfg".into(), |_| Ok(TextureAsset::of_table(dfg::table())))
    }

    fn cached_texture(
        &mut self,
        key: String,
        model_image: Option<(&ModelImage, Role)>,
        plan: impl FnOnce(bool, &mut TextureSources<'_>) -> Result<TexturePlan>,
    ) -> Result<Arc<Asset<TextureAsset>>> {
        let LoadContext { scene, outer, library, .. } = self.context;
        let linear = scene.tables.image.color_space == ColorSpace::Linear;
        self.cached(format!("{key} {linear} {:?} {} {}", scene.folder, outer.len(), library.id), |loader| {
            let mut sources = TextureSources { loader, model_image, scenes: Vec::new(), peeked: None };
            let plan = plan(linear, &mut sources)?;
            Ok(TextureAsset::new(plan, sources.scenes))
        })
    }

    /// What it finds and reads from here on is on this model's behalf.
    pub fn confine_to_model(&mut self, model: &Path) {
        let LoadContext { assets, scene, .. } = self.context;
        self.dependencies.confinement =
            Some(Confinement::of_model(model, assets.trust, &assets.texture_folders, &scene.folder));
    }

    /// The same for a shader and its includes.
    pub fn confine_to_shader(&mut self, shader: &Path) {
        let assets = self.context.assets;
        self.dependencies.confinement = Confinement::of_shader(
            shader,
            assets.trust,
            &[&assets.texture_folders[..], &assets.include_folders].concat(),
        );
    }

    pub fn beside_scene(&mut self, name: &str) -> PathBuf {
        let folder = &self.context.scene.folder;
        self.dependencies.find(folder, name).unwrap_or_else(|| folder.join(name))
    }

    /// Looks in `folder`, then in each texture folder, by the whole name and then by the file's own.
    pub fn find_texture(&mut self, folder: &Path, name: &str) -> Result<PathBuf, TextureError> {
        let mut places = vec![(folder, name)];
        for folder in &self.context.assets.texture_folders {
            places.extend([(folder.as_path(), name), (folder, model::bare_name(name))]);
        }
        places.iter().find_map(|(folder, name)| self.dependencies.find(folder, name)).ok_or_else(|| {
            let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
            let mut sought: Vec<PathBuf> = places.iter().map(|(folder, name)| absolute(folder.join(name))).collect();
            sought.dedup();
            TextureError::Missing { name: name.to_owned(), sought }
        })
    }
}

impl model::FileResolver for Loader<'_> {
    fn dependencies(&mut self) -> &mut Dependencies {
        self.dependencies
    }

    /// Exporters often write a path that held only on their own machine, so the bare name is tried too.
    fn find_image(&mut self, folder: &Path, name: &str) -> Result<PathBuf, String> {
        let missing = match self.find_texture(folder, name) {
            Ok(path) => return Ok(path),
            Err(missing) => missing,
        };
        if let Some(beside) = self.dependencies.find(folder, model::bare_name(name)) {
            return Ok(beside);
        }
        let nearby = model::search_nearby(self, folder, name);
        self.dependencies.corrections.extend(nearby.is_some().then_some(Correction::ModelColors));
        nearby.ok_or_else(|| format!("{missing}{}", self.dependencies.hint()))
    }
}

/// Loads what goes into one texture.
struct TextureSources<'a> {
    loader: Loader<'a>,
    /// Stands in for the texture's source.
    model_image: Option<(&'a ModelImage, Role)>,
    scenes: Vec<TextureScene>,
    /// An image that has been decoded ahead of being asked for.
    peeked: Option<(Source, Image)>,
}

impl TextureSources<'_> {
    fn peek_image(&mut self, source: &Source) -> Result<&Image> {
        let image = self.image(source)?;
        Ok(&self.peeked.insert((source.clone(), image)).1)
    }

    fn read_image(&mut self, source: &Source) -> Result<Image> {
        if let Some((_, image)) = self.peeked.take_if(|(peeked, _)| peeked == source) {
            return Ok(image);
        }
        match (self.model_image, source) {
            (Some((ModelImage { path, bytes, policy, .. }, role)), _) => {
                let bytes = bytes.as_ref().map_err(|cause| unusable(path.display(), cause.clone()))?;
                let image = Image::decode_as_stored(bytes, path).map_err(|cause| unusable(path.display(), cause))?;
                let may_be_heights = role == Role::Normals && *policy == ImagePolicy::Lenient;
                Ok(if may_be_heights { normal_map::convert_if_height_map(image) } else { image })
            }
            (None, Source::Builtin(builtin)) => Image::builtin(*builtin).map_err(|cause| unusable(source, cause)),
            (None, Source::Buffer(_)) => Err(unusable(source, "only the uniforms of a canvas can read a buffer")),
            (None, Source::File(name) | Source::Scene(name)) => {
                let path = self.loader.find_texture(&self.loader.context.scene.folder, name)?;
                Image::load(&path, self.loader.dependencies).map_err(|cause| unusable(path.display(), cause))
            }
        }
    }
}

impl Sources for TextureSources<'_> {
    fn image(&mut self, source: &Source) -> Result<Image> {
        let image = self.read_image(source)?;
        if image.was_misread {
            self.loader.dependencies.corrections.insert(Correction::Texture);
        }
        Ok(image)
    }

    fn scene(&mut self, name: &str) -> Result<(usize, [u32; 2])> {
        let context = self.loader.context;
        let path = self.loader.find_texture(&context.scene.folder, name)?;
        let real = paths::canonical(&path).unwrap_or_else(|_| path.clone());
        if context.outer.contains(&real) {
            return Err(unusable(name, "a cycle: the scene ends up as a texture in itself"));
        }
        if context.outer.len() == limits::NESTING {
            return Err(unusable(name, format!("scene textures are nested past the limit of {}", limits::NESTING)));
        }
        let document = Document::load_tracking(&path, self.loader.dependencies)?;
        for file in document.files() {
            // Only for their checksums: an empty file, which this refuses, is a valid scene.
            let _ = self.loader.dependencies.read(file);
        }
        let scene = document.scene(0)?;
        let outer = [context.outer, &[real]].concat();
        let stage = assemble::stage(LoadContext { scene: &scene, outer: &outer, ..context }, self.loader.dependencies)?;
        if scene.tables.image.pass.is_measured() {
            return Err(unusable(name, "a scene texture's `pass` must be color, albedo or ao"));
        }
        self.scenes.push(TextureScene(stage));
        Ok((self.scenes.len() - 1, scene.tables.image.size.0))
    }
}

fn as_environment(texture: &Texture) -> Environment {
    Environment { source: Some(texture.source.clone()), ..Environment::default() }
}
