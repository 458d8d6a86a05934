//! FBX, binary and text, through ufbx. Like its author's glTF export, the model comes out in metres with +Y up.

mod animation;
mod convert;
mod material;
mod mesh;

use std::collections::HashMap;
use std::io::{self, BufRead};
use std::path::Path;

use convert::{matrix, pose};
use material::Materials;
use ufbx::{ErrorType, LoadOpts, Node, Scene, SceneRoot, WarningType};

use super::reader::Reader;
use super::references::{read_up_to, track_files};
use crate::input::Head;
use crate::limits;
use crate::model::{FileResolver, Joint, LoadOptions, Model, ModelNode, primitive};

pub struct Fbx;

impl Reader for Fbx {
    fn has_signature(&self, start: &[u8]) -> bool {
        start.starts_with(b"Kaydara FBX Binary")
    }

    fn check_head(&self, _: &Head<'_>) -> Result<(), String> {
        // Its header has no counts.
        Ok(())
    }

    fn read(
        &self,
        bytes: Vec<u8>,
        path: &Path,
        options: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String> {
        let scene = parse(&bytes, LoadOpts { ignore_animation: !options.clips, ..load_options() })?;
        drop(bytes);
        if scene.meshes.is_empty() && !scene.nurbs_surfaces.is_empty() {
            return Err("it has only NURBS surfaces, which are not supported; export it as polygons".into());
        }
        for loss in losses(&scene) {
            files.warn(path, &loss);
        }
        let mut model = read_nodes(&scene, options, &mut Materials::new(path, files))?;
        if options.clips {
            model.clips = animation::clips(&scene)?.into();
        }
        Ok(model)
    }

    fn track_references(&self, file: &mut dyn BufRead, path: &Path, files: &mut dyn FileResolver) -> io::Result<()> {
        let bytes = read_up_to(file, limits::UNPACKED_BYTES)?;
        if let Ok(scene) = parse(&bytes, LoadOpts { ignore_all_content: true, ..load_options() }) {
            let names = Vec::from_iter(scene.textures.iter().map(|texture| material::file_name(texture).to_owned()));
            track_files(path, &names, files);
        }
        Ok(())
    }
}

fn allocator() -> ufbx::AllocatorOpts {
    ufbx::AllocatorOpts { memory_limit: 2 * limits::UNPACKED_BYTES as usize, ..Default::default() }
}

/// ufbx opens no other file unless it is told to.
fn load_options() -> LoadOpts<'static> {
    LoadOpts {
        file_format: ufbx::FileFormat::Fbx,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        // With these, every node's transform is a plain product of its parents'.
        geometry_transform_handling: ufbx::GeometryTransformHandling::HelperNodes,
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        use_blender_pbr_material: true,
        clean_skin_weights: true,
        node_depth_limit: limits::NODE_DEPTH as u32,
        temp_allocator: allocator(),
        result_allocator: allocator(),
        ..LoadOpts::default()
    }
}

fn parse(bytes: &[u8], options: LoadOpts<'_>) -> Result<SceneRoot, String> {
    ufbx::load_memory(bytes, options).map_err(|error| match error.type_ {
        ErrorType::TruncatedFile => "it is cut off (truncated)".into(),
        ErrorType::MemoryLimit => format!("its data unpacks past the limit of {} MiB", allocator().memory_limit >> 20),
        ErrorType::NodeDepthLimit => format!("its nodes are nested past the limit of {}", limits::NODE_DEPTH),
        _ => format!("it is not FBX, or is damaged: {}", error.description.to_lowercase()),
    })
}

/// What the file has that is not drawn as its author saw it.
fn losses(scene: &Scene) -> Vec<String> {
    let is_subdivided = |mesh: &ufbx::Mesh| {
        mesh.subdivision_preview_levels > 0 && mesh.subdivision_display_mode != ufbx::SubdivisionDisplayMode::Disabled
    };
    let unsupported = [
        ("NURBS", scene.nurbs_surfaces.len() + scene.nurbs_trim_surfaces.len()),
        ("geometry caches", scene.cache_deformers.len()),
        ("subdivision", scene.meshes.iter().filter(|mesh| is_subdivided(mesh)).count()),
        ("lights", scene.lights.len()),
    ];
    let mut losses = Vec::new();
    for (feature, _) in unsupported.into_iter().filter(|&(_, count)| count > 0) {
        losses.push(format!("it is drawn without its {feature}"));
    }
    for warning in &scene.metadata.warnings {
        use WarningType::{BadBase64Content, IndexClamped, MissingGeometryData, TruncatedArray};
        let is_loss = matches!(warning.type_, BadBase64Content | IndexClamped | MissingGeometryData | TruncatedArray);
        // The normals hold the smoothing too.
        if is_loss && !warning.description.ends_with("Smoothing") {
            losses.push(format!("it is damaged, and may be drawn wrongly: {}", warning.description));
        }
    }
    losses
}

/// The model's nodes are numbered as the scene's are, which has parents first.
fn read_nodes(scene: &Scene, options: LoadOptions<'_>, materials: &mut Materials<'_>) -> Result<Model, String> {
    primitive::check_count(scene.meshes.iter().map(|mesh| mesh.num_triangles as u64).sum())?;
    let mut model = Model::default();
    let mut is_visible = Vec::new();
    // Each instance of a mesh can have materials of its own.
    let mut meshes: HashMap<(u32, Vec<u32>), (usize, Option<usize>)> = HashMap::new();
    let mut triangles = 0;
    for node in &scene.nodes {
        let parent = node.parent.as_ref().map(|parent| parent.element.typed_id as usize);
        // Before version 6, exporters write a visibility of 0 for what is seen.
        let is_shown = (node.visible || scene.metadata.version < 6000)
            && !is_coarser_level(node)
            && parent.is_none_or(|parent| is_visible[parent]);
        is_visible.push(is_shown);
        let mut own =
            ModelNode { name: name_of(node), parent, rest: pose(&node.local_transform), ..Default::default() };
        if let Some(mesh) = node.mesh.as_ref().filter(|_| is_shown) {
            triangles += mesh.num_triangles as u64;
            primitive::check_count(triangles)?;
            let key = (mesh.element.typed_id, node.materials.iter().map(|it| it.element.typed_id).collect());
            if !meshes.contains_key(&key) {
                model.meshes.push(mesh::primitives(mesh, node, options.clips, materials)?);
                let joints = mesh.skin_deformers.first().map(|skin| joints(skin)).transpose()?;
                let skin = joints.is_some().then_some(model.skins.len());
                model.skins.extend(joints);
                meshes.insert(key.clone(), (model.meshes.len() - 1, skin));
            }
            (own.mesh, own.skin) = (Some(meshes[&key].0), meshes[&key].1);
            own.rest.weights = mesh::blend_channels(mesh).map(|channel| channel.weight as f32).collect();
        }
        model.add_node(own)?;
    }
    Ok(model)
}

/// A helper node that ufbx has added goes by its parent's name.
fn name_of(node: &Node) -> String {
    match &node.parent {
        Some(parent) if node.is_geometry_transform_helper || node.is_scale_helper => name_of(parent),
        _ => node.element.name.to_string(),
    }
}

/// The children of a level-of-detail group are one thing, the finest first.
fn is_coarser_level(node: &Node) -> bool {
    node.parent.as_ref().is_some_and(|parent| {
        parent.attrib_type == ufbx::ElementType::LodGroup
            && parent.children[0].element.typed_id != node.element.typed_id
    })
}

fn joints(skin: &ufbx::SkinDeformer) -> Result<Vec<Joint>, String> {
    if skin.clusters.len() > limits::JOINTS {
        return Err(format!("a skin has more joints than the limit of {}", limits::JOINTS));
    }
    let mut joints = Vec::new();
    for cluster in &skin.clusters {
        let bone = cluster.bone_node.as_ref().ok_or("a skin's joint has no node")?;
        joints.push(Joint { node: bone.element.typed_id as usize, inverse_bind: matrix(&cluster.geometry_to_bone) });
    }
    Ok(joints)
}
