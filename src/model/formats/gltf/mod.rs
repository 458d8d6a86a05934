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
use material::MaterialBinding;
use nodes::Tree;

use super::reader::Reader;
use super::references::track_files;
use crate::input::Head;
use crate::model::{FileResolver, LoadOptions, Model, Primitive, UpHint};
use crate::revision::Correction;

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
    options: LoadOptions<'_>,
    files: &mut dyn FileResolver,
) -> Result<Model, String> {
    let (mut root, binary) = container::open(bytes)?;
    ensure_scene(&mut root);
    let unsupported = extensions::unsupported(&root)?;
    let tree = Tree::new(&root)?;
    size::check(&root, tree.drawing())?;
    let variants = root.extensions.variants.variants.iter().map(|variant| variant.name.as_str());
    let variant = options.variant.map(|choice| choice.find("variant", variants)).transpose()?;

    if tree.needs_double_precision() {
        files.dependencies().corrections.insert(Correction::ModelGeometry);
    }
    let mut data = Data::new(&root, binary, path, files)?;
    if !unsupported.is_empty() {
        data.warn(&format!("it is drawn without {:.400}, which is not supported", unsupported.join(" and ")));
    }
    let meshes = meshes(&tree, variant, options.clips, &mut data)?;
    if meshes.iter().all(Vec::is_empty) {
        data.warn("its scene is empty");
    }
    let animations = root.animations.iter().filter(|_| options.clips);
    Ok(Model {
        nodes: tree.nodes(&data)?,
        meshes,
        skins: tree.skins(&data)?,
        clips: animations.map(|animation| animation::read(animation, &tree, &data)).collect::<Result<_, _>>()?,
        cameras: tree.cameras(),
        may_be_empty: true,
        has_variants: true,
        up: UpHint::default(),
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
    is_animated: bool,
    data: &mut Data<'_>,
) -> Result<Vec<Vec<Primitive>>, String> {
    let root = data.root;
    let mut is_morphed = BTreeMap::new();
    for (node, mesh) in tree.drawing().filter_map(|node| Some((node, node.mesh?))) {
        let weights = node.weights.as_ref().unwrap_or(&root.meshes[mesh].weights);
        *is_morphed.entry(mesh).or_insert(is_animated) |= weights.iter().any(|&weight| weight != 0.0);
    }
    let mut bindings = HashMap::from([(None, MaterialBinding::implied())]);
    let mut meshes = vec![Vec::new(); root.meshes.len()];
    for (mesh, is_morphed) in is_morphed {
        for source in primitive::drawn_primitives(root, mesh) {
            let material = material_of(source, variant);
            if let Some(index) = material
                && !bindings.contains_key(&material)
            {
                bindings.insert(material, material::read(item(&root.materials, index, "material")?, data)?);
            }
            if is_morphed && morphs_colors_or_uvs(source) {
                data.warn("its morph targets' colours and texture coordinates are left out");
            }
            meshes[mesh].push(primitive::read(source, &bindings[&material], is_morphed, data)?);
        }
    }
    Ok(meshes)
}

fn material_of(source: &MeshPrimitive, variant: Option<usize>) -> Option<usize> {
    if let Some(variant) = variant {
        for mapping in &source.extensions.variants.mappings {
            if mapping.variants.contains(&variant) {
                return Some(mapping.material);
            }
        }
    }
    source.material
}

fn morphs_colors_or_uvs(source: &MeshPrimitive) -> bool {
    source.targets.iter().flat_map(BTreeMap::keys).any(|name| name.starts_with("TEXCOORD") || name.starts_with("COLOR"))
}
