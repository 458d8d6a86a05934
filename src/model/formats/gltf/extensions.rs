//! Which extensions are drawn. Any other is refused or named in a warning.

use super::json::Root;

const SUPPORTED: [&str; 21] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "MSFT_texture_dds",
    // A clip that uses it gets a warning when it is played.
    "KHR_animation_pointer",
];
/// The prefixes of those that change no picture.
const INVISIBLE_PREFIXES: [&str; 4] = ["KHR_xmp", "KHR_node_hoverability", "KHR_node_selectability", "MSFT_lod"];
/// The prefixes of those without which a model can still be recognised, even if it requires them.
const OPTIONAL_PREFIXES: [&str; 2] = ["KHR_materials_", "KHR_lights_punctual"];

/// Those that the file uses and that are not drawn.
pub fn unsupported(root: &Root) -> Result<Vec<&str>, String> {
    for name in &root.extensions_required {
        if is_unsupported(name) && !has_prefix(name, &OPTIONAL_PREFIXES) {
            return Err(format!("it requires the extension {name:.100}, which is not supported; export it without"));
        }
    }
    let mut names: Vec<&str> = Vec::new();
    for name in root.extensions_used.iter().chain(&root.extensions_required) {
        if is_unsupported(name) {
            names.push(name);
        }
    }
    names.sort_unstable();
    names.dedup();
    Ok(names)
}

fn is_unsupported(name: &str) -> bool {
    !SUPPORTED.contains(&name) && !has_prefix(name, &INVISIBLE_PREFIXES)
}

fn has_prefix(name: &str, prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| name.starts_with(prefix))
}
