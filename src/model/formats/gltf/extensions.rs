//! Which extensions are drawn. Any other is refused or named in a warning.

use super::json::Root;

const DRAWN: [&str; 21] = [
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
/// The beginnings of those that change no picture.
const UNSEEN: [&str; 4] = ["KHR_xmp", "KHR_node_hoverability", "KHR_node_selectability", "MSFT_lod"];
/// The beginnings of those without which a model can still be recognised, even if it requires them.
const REFINEMENTS: [&str; 2] = ["KHR_materials_", "KHR_lights_punctual"];

/// Those that the file uses and that are not drawn.
pub fn left_out(root: &Root) -> Result<Vec<&str>, String> {
    let is_among = |name: &str, beginnings: &[&str]| beginnings.iter().any(|beginning| name.starts_with(beginning));
    let all = root.extensions_used.iter().chain(&root.extensions_required).map(String::as_str);
    let mut names: Vec<&str> = all.filter(|name| !DRAWN.contains(name) && !is_among(name, &UNSEEN)).collect();
    names.sort_unstable();
    names.dedup();
    let is_essential = |name: &&String| names.binary_search(&name.as_str()).is_ok() && !is_among(name, &REFINEMENTS);
    match root.extensions_required.iter().find(is_essential) {
        Some(name) => Err(format!("it requires the extension {name:.100}, which is not supported; export it without")),
        None => Ok(names),
    }
}
