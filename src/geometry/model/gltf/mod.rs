//! glTF 2.0 and GLB: the default scene, and the meshes and materials that it uses.

mod accessor;
mod container;
mod data;
mod json;
mod material;
mod nodes;
mod primitive;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use data::Data;
use json::{Primitive, Root, item};
use material::Appearance;

use super::{Files, Model, soup};

/// Extensions that a file may require. Those on materials only refine a look that is approximated anyway.
const SUPPORTED: [&str; 3] = ["KHR_texture_transform", "KHR_materials_", "KHR_lights_punctual"];

pub fn read(bytes: &[u8], path: &Path, files: &mut dyn Files) -> Result<Model, String> {
    let (root, binary) = container::open(bytes)?;
    let is_supported = |name: &String| SUPPORTED.iter().any(|known| name.starts_with(known));
    if let Some(name) = root.extensions_required.iter().find(|name| !is_supported(name)) {
        return Err(format!("it requires the extension {name}, which is not supported; export it without"));
    }
    let nodes = nodes::read(&root)?;
    let used_meshes = || nodes.iter().filter_map(|node| node.mesh);
    let primitives = used_meshes().flat_map(|mesh| drawn_primitives(&root, mesh));
    soup::check_count(primitives.map(|primitive| primitive.triangles(&root)).fold(0, u64::saturating_add))?;

    let mut data = Data::new(&root, binary, path, files)?;
    let mut appearances = HashMap::from([(None, Appearance::default())]);
    let mut meshes = vec![Vec::new(); root.meshes.len()];
    for mesh in used_meshes().collect::<BTreeSet<_>>() {
        for primitive in drawn_primitives(&root, mesh) {
            if let Some(index) = primitive.material
                && !appearances.contains_key(&Some(index))
            {
                let appearance = material::appearance(item(&root.materials, index, "material")?, &mut data)?;
                appearances.insert(Some(index), appearance);
            }
            meshes[mesh].push(primitive::read(primitive, &appearances[&primitive.material], &data)?);
        }
    }
    Ok(Model { nodes, meshes })
}

fn drawn_primitives(root: &Root, mesh: usize) -> impl Iterator<Item = &Primitive> {
    root.meshes[mesh].primitives.iter().filter(|primitive| primitive.has_faces())
}
