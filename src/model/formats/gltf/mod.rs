//! glTF 2.0 and GLB: the default scene, and the meshes, materials and animations that it uses.

mod accessor;
mod animation;
mod container;
mod data;
mod draco;
mod extensions;
mod json;
mod maps;
mod material;
mod meshopt;
mod nodes;
mod primitive;
mod size;
mod uris;

use std::collections::{BTreeMap, HashMap};
use std::io::{self, BufRead};
use std::path::Path;

use data::Data;
use json::{MeshPrimitive, Root, item};
use material::Appearance;
use nodes::Tree;

use super::reader::Reader;
use super::references::track_files;
use crate::input::Head;
use crate::model::{FileResolver, LoadOptions, Model, Primitive};

pub struct Gltf;

impl Reader for Gltf {
    fn has_signature(&self, start: &[u8]) -> bool {
        start.starts_with(b"glTF")
    }

    fn check_head(&self, head: &Head<'_>) -> Result<(), String> {
        let Some(mut root) = container::json_in_head(head)? else { return Ok(()) };
        ensure_scene(&mut root);
        size::check(&root, Tree::new(&root)?.drawing())
    }

    fn read(
        &self,
        bytes: Vec<u8>,
        path: &Path,
        options: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String> {
        read_model(&bytes, path, options, files)
    }

    fn track_references(&self, file: &mut dyn BufRead, path: &Path, files: &mut dyn FileResolver) -> io::Result<()> {
        track_files(path, &uris::references(file)?, files);
        Ok(())
    }
}

fn read_model(
    bytes: &[u8],
    path: &Path,
    wanted: LoadOptions<'_>,
    files: &mut dyn FileResolver,
) -> Result<Model, String> {
    let (mut root, binary) = container::open(bytes)?;
    ensure_scene(&mut root);
    let left_out = extensions::left_out(&root)?;
    let tree = Tree::new(&root)?;
    size::check(&root, tree.drawing())?;
    let variants = root.extensions.variants.variants.iter().map(|variant| variant.name.as_str());
    let variant = wanted.variant.map(|choice| choice.find("variant", variants)).transpose()?;

    let mut data = Data::new(&root, binary, path, files)?;
    if !left_out.is_empty() {
        data.warn(&format!("it is drawn without {:.400}, which is not supported", left_out.join(" and ")));
    }
    let meshes = meshes(&tree, variant, wanted.clips, &mut data)?;
    if meshes.iter().all(Vec::is_empty) {
        data.warn("its scene is empty");
    }
    let animations = root.animations.iter().filter(|_| wanted.clips);
    Ok(Model {
        nodes: tree.nodes(&data)?,
        meshes,
        skins: tree.skins(&data)?,
        clips: animations.map(|animation| animation::read(animation, &tree, &data)).collect::<Result<_, _>>()?,
        cameras: tree.cameras(),
        may_be_empty: true,
    })
}

/// Gives a scene that shows each mesh to a file that has none.
fn ensure_scene(root: &mut Root) {
    if !root.scenes.is_empty() {
        return;
    }
    let first = root.nodes.len();
    root.nodes.extend((0..root.meshes.len()).map(|mesh| json::Node { mesh: Some(mesh), ..Default::default() }));
    root.scenes.push(json::Scene { nodes: (first..root.nodes.len()).rev().collect() });
    root.scene = None;
}

/// Those that no node draws are empty.
fn meshes(
    tree: &Tree<'_>,
    variant: Option<usize>,
    plays: bool,
    data: &mut Data<'_>,
) -> Result<Vec<Vec<Primitive>>, String> {
    let root = data.root;
    let mut is_morphed = BTreeMap::new();
    for (node, mesh) in tree.drawing().filter_map(|node| Some((node, node.mesh?))) {
        let weights = node.weights.as_ref().unwrap_or(&root.meshes[mesh].weights);
        *is_morphed.entry(mesh).or_insert(plays) |= weights.iter().any(|&weight| weight != 0.0);
    }
    let mut appearances = HashMap::from([(None, Appearance::implied())]);
    let mut meshes = vec![Vec::new(); root.meshes.len()];
    for (mesh, is_morphed) in is_morphed {
        for primitive in primitive::drawn_primitives(root, mesh) {
            let material = material_of(primitive, variant);
            if let Some(index) = material
                && !appearances.contains_key(&material)
            {
                appearances.insert(material, material::appearance(item(&root.materials, index, "material")?, data)?);
            }
            let moves_more = |name: &String| name.starts_with("TEXCOORD") || name.starts_with("COLOR");
            if is_morphed && primitive.targets.iter().flat_map(|target| target.keys()).any(moves_more) {
                data.warn("its morph targets' colours and texture coordinates are left out");
            }
            meshes[mesh].push(primitive::read(primitive, &appearances[&material], is_morphed, data)?);
        }
    }
    Ok(meshes)
}

fn material_of(primitive: &MeshPrimitive, variant: Option<usize>) -> Option<usize> {
    let mut mappings = primitive.extensions.variants.mappings.iter();
    let mapping = variant.and_then(|variant| mappings.find(|mapping| mapping.variants.contains(&variant)));
    mapping.map(|mapping| mapping.material).or(primitive.material)
}
