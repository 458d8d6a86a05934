//! Makes the renderables of an object: merges the scene's material with the model file's, and loads its textures and
//! shaders.

use std::collections::BTreeMap;

use super::camera::View;
use super::layout::{Object, ObjectKind};
use super::loader::Loader;
use super::renderable::Renderable;
use super::texture::BoundTexture;
use crate::error::Result;
use crate::geometry::{UvMapping, strokes};
use crate::model::{AlphaMode, ImagePolicy, ImportedMaterial, TextureInfo};
use crate::revision::Correction;
use crate::scene::{Color, MapSlot, Material, Pass, Role, Shading, Sides, Texture};
use crate::shader::ShaderRole;

/// One renderable for each mesh instance.
pub fn load_object(object: &Object<'_>, number: u32, view: &View, loader: &mut Loader<'_>) -> Result<Vec<Renderable>> {
    let instances = &object.posed.value.instances;
    let has_faces = object.posed.value.meshes.iter().any(|mesh| !mesh.is_strokes);
    let mut renderables = Vec::new();
    for (index, instance) in instances.iter().enumerate() {
        let mut renderable = Renderable::new(object.posed.clone(), object.material.clone());
        renderable.mesh = instance.mesh;
        renderable.object = number;
        renderable.instance = index;
        renderable.model_view = view.from_world * object.placement * instance.placement;
        renderable.lies_on_faces = has_faces && renderable.mesh().is_strokes;
        inherit(&mut renderable, &instance.material);
        renderables.push(renderable);
    }
    prefetch_model_images(object, &renderables, loader);

    for (renderable, instance) in renderables.iter_mut().zip(instances) {
        let imported = &instance.material;
        if hides_metal_or_glass(renderable, imported) && loader.context.scene.tables.image.pass == Pass::Color {
            loader.dependencies.warn("the classic styles do not show a model's metal or glass; --studio does".into());
        }
        load_maps(renderable, object, imported, loader)?;
        load_shaders(renderable, loader)?;
        renderable.alpha_mode = effective_alpha_mode(renderable, imported);
        renderable.is_translucent = renderable.material.is_translucent() || renderable.alpha_mode == AlphaMode::Blend;
        choose_culling(renderable, object, view);
    }

    // The data passes and SSAO do not blend, and would record a surface that nobody can see.
    let tables = &loader.context.scene.tables;
    let is_unseen = |it: &Renderable| object.material.opacity.is_none() && it.material.opacity().0 == 0.0;
    let has_unseen = (tables.image.pass != Pass::Color || tables.ssao.is_some()) && renderables.iter().any(is_unseen);
    if has_unseen {
        renderables.retain(|renderable| !is_unseen(renderable));
    }
    if has_unseen || renderables.iter().any(|renderable| renderable.lies_on_faces) {
        loader.dependencies.corrections.insert(Correction::ModelGeometry);
    }
    Ok(renderables)
}

/// The lines of `material.edges`, if the object has that key.
pub fn load_edges(object: &Object<'_>, view: &View, loader: &mut Loader<'_>) -> Result<Vec<Renderable>> {
    let Some(color) = object.material.edges.filter(|_| !object.material.wireframe) else { return Ok(Vec::new()) };
    let lines = loader.lines(
        "edges",
        &object.posed,
        match object.kind {
            ObjectKind::Model => |mesh| strokes::mesh(mesh, &mesh.edges, 0.0),
            _ => |mesh| strokes::mesh(mesh, &strokes::quad_edges(mesh), 0.0),
        },
    )?;
    let material = Material {
        shading: Shading::Unlit,
        color: Some(color),
        vertex_shader: object.material.vertex_shader.clone(),
        uniforms: object.material.vertex_shader.as_ref().and(object.material.uniforms.clone()),
        ..Material::default()
    };
    let mut renderables = Vec::new();
    for instance in lines.value.instances.iter().filter(|it| !lines.value.meshes[it.mesh].triangles.is_empty()) {
        let mut renderable = Renderable::new(lines.clone(), material.clone());
        renderable.mesh = instance.mesh;
        renderable.model_view = view.from_world * object.placement * instance.placement;
        (renderable.lies_on_faces, renderable.has_display_colors) = (true, true);
        load_shaders(&mut renderable, loader)?;
        renderables.push(renderable);
    }
    Ok(renderables)
}

/// Fills in what the scene leaves to the model's file.
fn inherit(renderable: &mut Renderable, imported: &ImportedMaterial) {
    let is_strokes = renderable.mesh().is_strokes;
    let is_pbr = renderable.material.shading == Shading::Pbr;
    let mut offered = imported.params.clone();
    // White lines would vanish on a pale background.
    let takes_implied =
        is_pbr && renderable.has_file_colors && !is_strokes && renderable.material.fallback_color.is_none();
    if imported.is_implied && !takes_implied {
        offered = Material { double_sided: offered.double_sided, ..Material::default() };
    }
    for &slot in MapSlot::ALL {
        if !is_pbr && !slot.is_classic() {
            offered.set_map(slot, None);
        }
    }
    if renderable.has_file_colors {
        let is_coloured = offered.texture.is_some() || !renderable.mesh().colors.is_empty();
        if is_coloured && offered.color.is_none() {
            offered.color = Some(Color::WHITE);
        }
        offered.color = offered.color.or(renderable.material.fallback_color);
        renderable.has_decal = imported.has_decal;
        if imported.unlit {
            renderable.material.shading = Shading::Unlit;
            renderable.has_display_colors = true;
        }
    } else {
        offered.color = None;
        offered.texture = None;
        offered.absorbs_each_bounce = None;
    }

    let material = &mut renderable.material;
    material.inherit(&offered);
    if material.double_sided.is_unstated() {
        material.double_sided = offered.double_sided;
    }
    // Lines and points have no tangent frame.
    for &slot in MapSlot::ALL {
        if is_strokes && slot.role() == Role::Normals {
            material.set_map(slot, None);
        }
    }
}

/// The model file's texture for a slot, unless the scene gives one.
fn model_texture<'a>(object: &Object<'_>, imported: &'a ImportedMaterial, slot: MapSlot) -> Option<&'a TextureInfo> {
    imported.maps.get(&slot).filter(|_| object.material.map(slot).is_none())
}

/// An opaque material shows the colour under any alpha, so alpha must not weight its texture's mip levels.
fn role_of(slot: MapSlot, imported: &ImportedMaterial) -> Role {
    let ignores_alpha = imported.alpha == AlphaMode::Opaque && !imported.has_decal;
    if slot == MapSlot::Color && ignores_alpha { Role::Light } else { slot.role() }
}

/// Decodes a model's images side by side, into the cache. An error is reported when the image is asked for again.
fn prefetch_model_images(object: &Object<'_>, renderables: &[Renderable], loader: &mut Loader<'_>) {
    let mut wanted = BTreeMap::new();
    for (renderable, instance) in renderables.iter().zip(&object.posed.value.instances) {
        for (slot, keys) in renderable.material.maps() {
            if let Some(own) = model_texture(object, &instance.material, slot) {
                wanted.entry((own.image.id, role_of(slot, &instance.material))).or_insert((keys, &*own.image));
            }
        }
    }
    let _ = loader.each(wanted, |((_, role), (keys, image)), loader| loader.texture(&keys, role, Some(image)));
}

fn load_maps(
    renderable: &mut Renderable,
    object: &Object<'_>,
    imported: &ImportedMaterial,
    loader: &mut Loader<'_>,
) -> Result<()> {
    for (slot, keys) in renderable.material.maps().collect::<Vec<_>>() {
        let own = model_texture(object, imported, slot);
        let role = if own.is_some() { role_of(slot, imported) } else { slot.role() };
        match loader.texture(&keys, role, own.map(|own| &*own.image)) {
            Ok(asset) => {
                if role != slot.role() && asset.value.has_alpha {
                    loader.dependencies.corrections.insert(Correction::ModelColors);
                }
                let uv_mapping = own.map_or(UvMapping::default(), |own| own.uv_mapping);
                renderable.maps.insert(slot, BoundTexture { asset, keys, uv_mapping });
            }
            Err(error) if own.is_some_and(|own| own.image.policy == ImagePolicy::Lenient) => {
                loader.dependencies.warn(error.to_string());
                renderable.material.set_map(slot, None);
            }
            Err(error) => return Err(error),
        }
    }
    if object.material.emissive_map.is_some() && !renderable.material.glows() {
        let advice = "`emissive_map` multiplies `emissive`, which is black; try `emissive = \"white\"`";
        loader.dependencies.warn(format!("{}: {advice}", loader.context.scene.name));
    }
    Ok(())
}

/// The user's own shaders, and their textures.
fn load_shaders(renderable: &mut Renderable, loader: &mut Loader<'_>) -> Result<()> {
    let material = &renderable.material;
    if let Some(name) = &material.vertex_shader {
        renderable.vertex_shader = Some(loader.shader(name, ShaderRole::Vertex)?);
    }
    if let Some(name) = &material.fragment_shader {
        renderable.fragment_shader = Some(loader.shader(name, ShaderRole::Fragment)?);
    }
    load_uniform_textures(renderable, loader)
}

pub fn load_uniform_textures(renderable: &mut Renderable, loader: &mut Loader<'_>) -> Result<()> {
    for (name, keys) in renderable.material.uniform_textures() {
        let mut shaders = renderable.vertex_shader.iter().chain(&renderable.fragment_shader);
        let asset = match shaders.any(|shader| shader.value.declares_cube(name)) {
            true => loader.uniform_cube(keys)?,
            false => loader.uniform_texture(keys)?,
        };
        let texture = BoundTexture { asset, keys: keys.clone(), uv_mapping: UvMapping::default() };
        if let Some(warning) = unused_keys_warning(&texture) {
            loader.dependencies.warn(format!("{}: uniforms.{name}: {warning}", loader.context.scene.name));
        }
        renderable.uniform_maps.insert(name.to_owned(), texture);
    }
    Ok(())
}

/// Some keys do nothing when the user's shader samples the texture itself.
fn unused_keys_warning(texture: &BoundTexture) -> Option<&'static str> {
    let (keys, usual) = (&texture.keys, Texture::default());
    if (keys.repeat, keys.offset, keys.cutout) != (usual.repeat, usual.offset, usual.cutout) {
        return Some("`repeat`, `offset` and `cutout` do nothing here, since the shader makes its own look-up");
    }
    let Texture { mag_filter, min_filter, anisotropy, .. } = *keys;
    let used = Texture { source: keys.source.clone(), mag_filter, min_filter, anisotropy, ..usual };
    (texture.is_cube() && *keys != used).then_some("on a cube map, only the filters and `anisotropy` do anything")
}

/// The file's alpha mode, unless nothing that is drawn has any alpha.
fn effective_alpha_mode(renderable: &Renderable, imported: &ImportedMaterial) -> AlphaMode {
    let color_map = renderable.maps.get(&MapSlot::Color).filter(|_| renderable.has_file_colors);
    let has_alpha = renderable.maps.contains_key(&MapSlot::Opacity)
        || !renderable.mesh().alphas.is_empty()
        || color_map.is_some_and(|map| map.asset.value.has_alpha);
    let cuts_everything = matches!(imported.alpha, AlphaMode::Mask(cutoff) if cutoff > 1.0);
    if has_alpha || cuts_everything { imported.alpha } else { AlphaMode::Opaque }
}

fn choose_culling(renderable: &mut Renderable, object: &Object<'_>, view: &View) {
    let material = &renderable.material;
    let is_closed = object.kind == ObjectKind::Torus && !material.wireframe;
    let is_one_sided = material.double_sided == Sides::Front && !renderable.mesh().is_strokes;
    renderable.is_watertight = is_closed && !renderable.may_discard() && !renderable.is_translucent;
    renderable.culls_back_faces = is_one_sided || renderable.is_watertight && view.is_past_near_plane(&object.volume());
}

fn hides_metal_or_glass(renderable: &Renderable, imported: &ImportedMaterial) -> bool {
    let material = &renderable.material;
    let is_metal_or_glass = imported.params.metallic().0 > 0.5 || imported.params.transmission().0 > 0.0;
    let is_classic = !matches!(material.shading, Shading::Pbr | Shading::Unlit) && !material.has_own_shader();
    is_metal_or_glass && is_classic && renderable.has_file_colors && !imported.is_implied
}
