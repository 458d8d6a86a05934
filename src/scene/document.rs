//! A scene file with its `extends` chain and overrides merged in: the recipe for one or many pictures.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::error::SceneError;
use super::model_format::ModelFormat;
use super::node::{Node, Value};
use super::origin::Origin;
use super::overrides::{Action, Override};
use super::paths::Rebase;
use super::style::BuiltinScene;
use super::sweep::{self, Sweep};
use super::{Scene, de, parse, print, resolve, shadertoy};
use crate::input::{self, Dependencies, folder_of};
use crate::limits;
use crate::picture::Metadata;

#[derive(Clone, Debug)]
pub struct Document {
    root: Node,
    sweep: Sweep,
    folder: PathBuf,
    name: String,
    /// The scene files that were read, the outermost first.
    files: Vec<PathBuf>,
    /// How many `extends` keys have been followed.
    depth: usize,
}

impl Document {
    pub fn load(path: &Path) -> Result<Self, SceneError> {
        Self::load_tracking(path, &mut Dependencies::default())
    }

    /// Tracks every file that it reads or looks for, even if it fails.
    pub fn load_tracking(path: &Path, dependencies: &mut Dependencies) -> Result<Self, SceneError> {
        let name = path.display().to_string();
        if let Some(key) = key_for(path) {
            return Self::of_file(path, &name, key);
        }
        let mut document = Self::empty(&name, folder_of(path));
        document.files.push(path.to_owned());
        let text = read(path, dependencies).map_err(|cause| whole_file(&name, &cause));
        match text.and_then(|text| document.absorb(&text, &name, folder_of(path), dependencies)) {
            Ok(()) => Ok(document),
            Err(error) => Err(advice_for(path).map_or(error, |advice| whole_file(&name, advice))),
        }
    }

    /// The scene that draws just this model or shader.
    pub(super) fn of_file(path: &Path, name: &str, key: &str) -> Result<Self, SceneError> {
        let mut document = Self::empty(name, folder_of(path));
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let source = Override::text(name, key, &file)?;
        document.root.set(&source.path, &source.node)?;
        document.files.push(path.to_owned());
        if shadertoy::is_export(path) {
            document.sweep_shaders(path)?;
        }
        Ok(document)
    }

    /// An export that holds a list makes a picture for each shader, named by its id if those tell them apart.
    fn sweep_shaders(&mut self, export: &Path) -> Result<(), SceneError> {
        // A fault in the file is told when it is drawn.
        let shaders = shadertoy::load(export, &mut Dependencies::default()).unwrap_or_default();
        if shaders.len() < 2 {
            return Ok(());
        }
        let ids = BTreeSet::from_iter(shaders.iter().map(|shader| shader.info.id.to_lowercase()));
        let has_ids = ids.len() == shaders.len() && !ids.contains("");
        let origin = &self.root.origin;
        let mut choices = Vec::new();
        for (number, shader) in shaders.into_iter().enumerate() {
            choices.push(Node::new(
                if has_ids { Value::Text(shader.info.id) } else { Value::Number(number as f64) },
                origin,
            ));
        }
        self.sweep.add(
            vec!["canvas".into(), "shader".into()],
            Node::new(Value::List(choices), origin),
            &Rebase::default(),
        )
    }

    /// Reads a scene that has no file; its paths are relative to the current folder.
    pub fn from_reader(reader: impl Read, name: &str) -> Result<Self, SceneError> {
        let text = input::read_text(reader).map_err(|cause| whole_file(name, &cause))?;
        Self::parse(&text, name, Path::new(""))
    }

    pub(super) fn parse(text: &str, name: &str, folder: &Path) -> Result<Self, SceneError> {
        let mut document = Self::empty(name, folder);
        document.absorb(text, name, folder, &mut Dependencies::default())?;
        Ok(document)
    }

    fn empty(name: &str, folder: &Path) -> Self {
        let root = Node::table(&Origin::without_line(name));
        Self { root, sweep: Sweep::default(), folder: folder.into(), name: name.into(), files: Vec::new(), depth: 0 }
    }

    /// Merges in what `text` extends, then `text` itself.
    fn absorb(
        &mut self,
        text: &str,
        name: &str,
        folder: &Path,
        dependencies: &mut Dependencies,
    ) -> Result<(), SceneError> {
        let rebase = Rebase::new(folder, &self.folder);
        let mut tree = parse::document(text, name, &rebase)?;
        resolve::check_version(&tree)?;
        if let Some(node) = tree.take("extends") {
            self.absorb_base(&node, folder, dependencies)?;
        }
        if let Some(node) = tree.take("sweep") {
            self.sweep.extend("", node, &rebase)?;
        }
        self.root.merge(tree);
        Ok(())
    }

    /// Merges in the scene that an `extends` key in `folder` names.
    fn absorb_base(&mut self, node: &Node, folder: &Path, dependencies: &mut Dependencies) -> Result<(), SceneError> {
        let fail = |message: String| SceneError::at(&node.origin, "extends", message);
        let base = de::read::<String>(node, "extends")?;
        if let Some(builtin) = BuiltinScene::named(&base) {
            return self.absorb(builtin.text, builtin.name, folder, dependencies);
        }
        let base = dependencies.find(folder, &base).unwrap_or_else(|| folder.join(base));
        let base_name = base.display().to_string();
        let text = read(&base, dependencies).map_err(|cause| fail(format!("cannot read {base_name}: {cause}")))?;
        let real = input::paths::canonical(&base).ok();
        if real.is_some() && self.files.iter().any(|file| input::paths::canonical(file).ok() == real) {
            return Err(fail(format!("a cycle: {base_name} ends up extending itself")));
        }
        if self.depth == limits::NESTING {
            return Err(fail(format!("the nesting is past the limit of {}", limits::NESTING)));
        }
        self.files.push(base.clone());
        self.depth += 1;
        self.absorb(&text, &base_name, folder_of(&base), dependencies)
    }

    pub fn with(mut self, overrides: &[Override]) -> Result<Self, SceneError> {
        if overrides.is_empty() {
            return Ok(self);
        }
        let rebase = Rebase::new(Path::new(""), &self.folder);
        for Override { path, node, action } in overrides {
            match (action, path[0].as_str()) {
                (_, "extends") => return Err(SceneError::at(&node.origin, "extends", "only a file can set this key")),
                (_, "mesh")
                    if path.last().is_some_and(|key| key == "source") && key_for(Path::new(&self.name)).is_some() =>
                {
                    let message = format!("it would replace {}; give each model as an argument", self.name);
                    return Err(SceneError::at(&node.origin, "mesh.source", message));
                }
                (Action::Sweep, _) => self.sweep.add(path.clone(), node.clone(), &rebase)?,
                (_, "sweep") => self.sweep.extend(&path[1..].join("."), node.clone(), &rebase)?,
                (Action::Default, _) if self.root.gives(path) => {}
                (Action::Default, _) => self.root.set(path, node)?,
                (Action::Add, key) if self.root.get(key).is_some_and(|table| !table.is_off()) => {}
                _ => {
                    self.sweep.remove(path);
                    self.root.set(path, &parse::canonical(path, node.clone(), &rebase)?)?;
                }
            }
        }
        Ok(self)
    }

    /// Whether this file is a model or a shader, which stands for a scene that draws it.
    pub fn is_made_for(path: &Path) -> bool {
        key_for(path).is_some()
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// How many scenes its sweep makes; 1 without one.
    pub fn combinations(&self) -> Result<usize, SceneError> {
        self.check_count(self.sweep.combinations())?;
        Ok(self.sweep.combinations() as usize)
    }

    /// Refuses more pictures than one scene may make.
    pub fn check_count(&self, pictures: u64) -> Result<(), SceneError> {
        if pictures <= limits::PICTURES {
            return Ok(());
        }
        let origin = self.sweep.axes.first().map_or(&self.root.origin, |axis| &axis.values[0].origin);
        let message = format!("it makes {pictures} pictures (frames × sweep), past the limit of {}", limits::PICTURES);
        Err(SceneError::at(origin, "sweep", message))
    }

    /// Each swept key with its value in a combination.
    pub fn labels(&self, combination: usize) -> Vec<(String, String)> {
        self.sweep.choices(combination).map(|(axis, node)| (axis.path.join("."), sweep::label(node))).collect()
    }

    /// Whether it sweeps a key of this table.
    pub fn sweeps(&self, table: &str) -> bool {
        self.sweep.axes.iter().any(|axis| axis.path[0] == table)
    }

    /// The first of these keys that it sweeps.
    pub fn first_swept(&self, overrides: &[Override]) -> Option<String> {
        let is_swept = |path: &&Vec<String>| self.sweep.axes.iter().any(|axis| axis.path == **path);
        overrides.iter().map(|it| &it.path).find(is_swept).map(|path| path.join("."))
    }

    /// How many values the last swept key has, when there are several keys.
    pub fn row_length(&self) -> Option<usize> {
        self.sweep.axes.get(1..)?.last().map(|axis| axis.values.len())
    }

    pub fn scene(&self, combination: usize) -> Result<Scene, SceneError> {
        let (folder, name) = (self.folder.clone(), self.name.clone());
        Ok(Scene { tables: resolve::tables(self.keys(combination)?)?, folder, name, written: None, model_bytes: None })
    }

    /// Those of one combination, with no default filled in.
    pub(super) fn keys(&self, combination: usize) -> Result<Node, SceneError> {
        self.combinations()?;
        let mut root = self.root.clone();
        for (axis, node) in self.sweep.choices(combination) {
            root.set(&axis.path, node)?;
        }
        Ok(root)
    }

    /// The document that a scene was made from, if the scene has kept its keys.
    pub(super) fn of_scene(scene: &Scene) -> Result<Self, SceneError> {
        match &scene.written {
            Some(keys) => Ok(Self { root: Node::clone(keys), ..Self::empty(&scene.name, &scene.folder) }),
            None => Self::parse(&scene.to_toml(), &scene.name, &scene.folder),
        }
    }

    /// The whole document as one file, with every default filled in.
    pub fn to_toml(&self) -> Result<String, SceneError> {
        let table = print::table(&self.scene(0)?.tables);
        Ok(print::text(&print::with_sweep(table, &self.root, &self.sweep)))
    }
}

const SHADER_EXTENSIONS: [&str; 4] = ["frag", "glsl", "fs", "json"];

/// Those of scenes, models and shaders: of all that a picture can be drawn from.
pub fn source_extensions() -> Vec<&'static str> {
    ["toml"].into_iter().chain(ModelFormat::extensions()).chain(SHADER_EXTENSIONS).collect()
}

/// The key that names a file of this kind, unless it is a scene itself.
pub fn key_for(path: &Path) -> Option<&'static str> {
    if ModelFormat::from_extension(path).is_some() || ModelFormat::is_archive(path) {
        Some("mesh.source")
    } else if SHADER_EXTENSIONS.contains(&input::extension(path).as_str()) {
        Some("canvas.source")
    } else {
        None
    }
}

/// For a file that was not meant as a scene, and did not read as one.
fn advice_for(path: &Path) -> Option<&'static str> {
    match input::extension(path).as_str() {
        _ if !path.is_file() => None,
        "usd" | "usda" | "usdc" | "usdz" | "blend" | "3ds" | "step" | "stp" | "iges" | "abc" => {
            Some("that kind of model is not supported; export it as glTF, FBX, OBJ or STL")
        }
        "7z" | "rar" | "gz" => Some("it is an archive other than a zip; unpack it, and name the model inside"),
        _ => None,
    }
}

fn whole_file(name: &str, cause: &str) -> SceneError {
    SceneError::at(&Origin::without_line(name), "", format!("cannot read the scene: {cause}"))
}

/// The text of a scene file, or the scene inside a PNG.
fn read(path: &Path, dependencies: &mut Dependencies) -> Result<String, String> {
    dependencies.track(path);
    let mut reader = BufReader::new(File::open(path).map_err(|e| input::cause(&e))?);
    if !reader.fill_buf().map_err(|e| input::cause(&e))?.starts_with(b"\x89PNG") {
        return input::read_text(reader);
    }
    let scene = Metadata::read_png(reader).scene;
    input::read_text(scene.ok_or("this PNG carries no scene")?.as_bytes())
}
