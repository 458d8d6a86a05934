//! 3MF, with its materials and production extensions, and the projects that slicers save. It comes out in metres.

mod mesh;
mod paint;
mod part;
mod project;
mod properties;

use std::collections::{BTreeSet, HashMap};
use std::io::{self, BufRead};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DMat4, DVec3};
use mesh::{Finish, MeshSource};
use part::{Component, Part};
use project::{Project, Volume};

use super::reader::Reader;
use crate::input::Head;
use crate::input::archive::{Archive, Entry};
use crate::input::xml::Element;
use crate::model::{
    FileResolver, ImagePolicy, ImportedMaterial, LoadOptions, Model, ModelImage, ModelNode, NodePose, UpHint,
    UvMapping, primitive,
};
use crate::scene::{Each, Fraction, MapSlot, Texture, UpAxis, Wrap};

pub struct ThreeMf;

impl Reader for ThreeMf {
    fn has_signature(&self, _: &[u8]) -> bool {
        // It is that of any zip.
        false
    }

    fn check_head(&self, _: &Head<'_>) -> Result<(), String> {
        Ok(())
    }

    fn read(
        &self,
        bytes: Vec<u8>,
        path: &Path,
        _: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String> {
        let archive = Archive::open(bytes)?;
        let mut package = Package {
            archive: &archive,
            path,
            project: Project::read(&archive)?,
            parts: HashMap::new(),
            meshes: HashMap::new(),
            images: HashMap::new(),
            triangles: 0,
            losses: BTreeSet::new(),
            model: Model { up: UpHint::Stated(UpAxis::Z), ..Model::default() },
        };
        package.read_build(&main_part(&archive)?)?;
        for loss in package.losses {
            files.warn(path, loss);
        }
        Ok(package.model)
    }

    fn track_references(&self, _: &mut dyn BufRead, _: &Path, _: &mut dyn FileResolver) -> io::Result<()> {
        // All that it names is inside it.
        Ok(())
    }
}

/// The name of the part that the package's relationships point to.
fn main_part(archive: &Archive) -> Result<String, String> {
    let Some(relationships) = archive.find("_rels", ".rels") else { return Ok("3D/3dmodel.model".into()) };
    let relationships = Element::parse(relationships.reader()?).map_err(|cause| format!("_rels/.rels: {cause}"))?;
    let main =
        relationships.children.iter().find(|it| it.attribute("Type").is_some_and(|kind| kind.ends_with("/3dmodel")));
    Ok(main.and_then(|main| main.attribute("Target")).ok_or("it names no model")?.to_owned())
}

struct Package<'a> {
    archive: &'a Archive,
    path: &'a Path,
    project: Project,
    /// Those that have been read, by the names of their entries.
    parts: HashMap<&'a str, Rc<Part>>,
    meshes: HashMap<(&'a str, u32, Vec<Volume>), usize>,
    images: HashMap<&'a str, Arc<ModelImage>>,
    triangles: u64,
    losses: BTreeSet<&'static str>,
    model: Model,
}

/// An object that is yet to become a node.
struct Use<'a> {
    part: &'a Entry,
    object: u32,
    transform: DMat4,
    parent: usize,
    item: BuildItem,
}

/// The one that an object lies in.
#[derive(Clone, Copy)]
struct BuildItem {
    object: u32,
    is_on_a_later_plate: bool,
}

impl<'a> Package<'a> {
    /// A part's name is a URL, but not every writer escapes it.
    fn entry(&self, name: &str) -> Result<&'a Entry, String> {
        let unescaped = percent_encoding::percent_decode_str(name).decode_utf8_lossy();
        let entry = self.archive.find("", name).or(self.archive.find("", &unescaped));
        entry.ok_or_else(|| format!("it lacks the part {name:.200}"))
    }

    fn part(&mut self, entry: &'a Entry) -> Result<Rc<Part>, String> {
        if let Some(known) = self.parts.get(entry.name.as_str()) {
            return Ok(known.clone());
        }
        let part = Rc::new(entry.reader().and_then(Part::read).map_err(|cause| format!("{}: {cause}", entry.name))?);
        if self.parts.values().any(|other| other.metres_per_unit != part.metres_per_unit) {
            self.losses.insert("its parts differ in their units, and all are drawn in those of the main one");
        }
        self.parts.insert(&entry.name, part.clone());
        Ok(part)
    }

    fn use_of(
        &self,
        component: &Component,
        in_part: &'a Entry,
        parent: usize,
        item: BuildItem,
    ) -> Result<Use<'a>, String> {
        let part = component.path.as_ref().map_or(Ok(in_part), |path| self.entry(path))?;
        Ok(Use { part, object: component.object, transform: component.transform, parent, item })
    }

    fn read_build(&mut self, main_name: &str) -> Result<(), String> {
        let entry = self.entry(main_name)?;
        let main = self.part(entry)?;
        let rest = NodePose::of_matrix(DMat4::from_scale(DVec3::splat(main.metres_per_unit)));
        let root = self.model.add_node(ModelNode { rest, ..ModelNode::default() })?;
        // Each is made a node as soon as it is listed, so that the limit on nodes bounds the list too.
        let mut pending = Vec::new();
        let mut copies: HashMap<u32, u32> = HashMap::new();
        for component in &main.items {
            let (object, copy) = (component.object, copies.entry(component.object).or_default());
            let item = BuildItem { object, is_on_a_later_plate: self.project.is_on_a_later_plate(object, *copy) };
            *copy += 1;
            pending.push(self.add_object(self.use_of(component, entry, root, item)?)?);
        }
        while let Some((used, node)) = pending.pop() {
            for component in &self.part(used.part)?.objects[&used.object].components {
                pending.push(self.add_object(self.use_of(component, used.part, node, used.item)?)?);
            }
        }
        Ok(())
    }

    /// Also gives its node.
    fn add_object(&mut self, used: Use<'a>) -> Result<(Use<'a>, usize), String> {
        let part = self.part(used.part)?;
        let object = part.objects.get(&used.object).ok_or_else(|| format!("it has no object {}", used.object))?;
        let key = (used.part.name.as_str(), used.object, self.project.volumes_in(used.item.object, used.object));
        if !self.meshes.contains_key(&key) {
            self.triangles += object.triangles.len() as u64;
            primitive::check_count(self.triangles)?;
            let source = MeshSource { part: &part, object, project: &self.project, volumes: &key.2 };
            let mut primitives = Vec::new();
            for (finish, mut primitive) in source.primitives(&mut self.losses)? {
                primitive.material = Arc::new(self.material(&part, finish)?);
                primitives.push(primitive);
            }
            self.meshes.insert(key.clone(), self.model.meshes.len());
            self.model.meshes.push(primitives);
        }
        let node = self.model.add_node(ModelNode {
            name: object.name.clone(),
            parent: Some(used.parent),
            rest: NodePose::of_matrix(used.transform),
            mesh: Some(self.meshes[&key]),
            is_aside: used.item.is_on_a_later_plate,
            ..ModelNode::default()
        })?;
        Ok((used, node))
    }

    fn material(&mut self, part: &Part, finish: Finish) -> Result<ImportedMaterial, String> {
        let mut material = ImportedMaterial { has_decal: finish.has_color, ..ImportedMaterial::default() };
        material.params.opacity = Some(Fraction(f64::from(finish.alpha) / 255.0));
        let Some(id) = finish.texture else { return Ok(material) };
        let texture = part.textures.get(&id).ok_or_else(|| format!("it has no texture {id}"))?;
        let entry = self.entry(&texture.path)?;
        let image = self.images.entry(&entry.name);
        let image =
            image.or_insert_with(|| ModelImage::new(self.path.join(&entry.name), entry.read(), ImagePolicy::Lenient));
        let wrap = texture.tile_styles.each_ref().map(|style| match style.as_deref() {
            Some("mirror") => Wrap::Mirror,
            Some("clamp" | "none") => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        material.add_map(
            MapSlot::Color,
            Texture { wrap: Each(wrap), ..Texture::default() },
            image.clone(),
            UvMapping::default(),
        );
        Ok(material)
    }
}
