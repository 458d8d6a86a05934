//! One draw call's worth: a mesh, where it is, and its material with every file loaded.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DAffine3;

use super::assets::ShadowLod;
use super::layout::Object;
use super::loader::Loader;
use super::{Asset, TextureAsset, View};
use crate::error::Result;
use crate::geometry::{BoundingShape, Mesh, axes};
use crate::input::Dependencies;
use crate::model::{AlphaMode, ImagePolicy, ImportedMaterial, TextureInfo, UvMapping};
use crate::model::{MeshInstance, PosedModel};
use crate::scene::{Axes, Canvas, Color, MapSlot, Material, Pass, Shading, Sides, Texture};
use crate::shader::{Purpose, UserShader};

pub struct Item {
    pub posed: Arc<Asset<PosedModel>>,
    /// Which of the figure's meshes.
    pub mesh: usize,
    pub model_view: DAffine3,
    /// The object's number, from 1; 0 for the axes.
    pub object: u32,
    /// The scene's material, with the model file's own values and maps filled in where they apply.
    pub material: Material,
    /// The colour, vertex colours and colour map are the model file's, and multiply.
    pub has_file_colors: bool,
    /// What the alpha of the model file's vertices and maps does.
    pub alpha: AlphaMode,
    /// Only the fronts of its triangles can be seen.
    pub fronts_only: bool,
    /// It has no holes, so from anywhere outside only its fronts can be seen.
    pub is_solid: bool,
    /// It is unseen but for the shadows on it.
    pub is_catcher: bool,
    /// Coarser triangles, for the sky's shadow maps.
    pub shadow_lod: Option<Arc<Asset<ShadowLod>>>,
    pub maps: BTreeMap<MapSlot, Map>,
    pub vertex_shader: Option<Arc<Asset<UserShader>>>,
    pub fragment_shader: Option<Arc<Asset<UserShader>>>,
    /// The textures of the user's own samplers, by name.
    pub uniform_maps: BTreeMap<String, Map>,
}

/// A texture and how it is looked up.
pub struct Map {
    pub asset: Arc<Asset<TextureAsset>>,
    pub keys: Texture,
    pub uv_mapping: UvMapping,
}

impl Map {
    pub fn is_cube(&self) -> bool {
        self.asset.value.plan.faces.len() == 6
    }

    /// What to say of keys that do nothing when the user's shader reads it.
    fn idle_keys(&self) -> Option<&'static str> {
        let (keys, usual) = (&self.keys, Texture::default());
        if (keys.repeat, keys.offset, keys.cutout) != (usual.repeat, usual.offset, usual.cutout) {
            return Some("`repeat`, `offset` and `cutout` do nothing here, since the shader makes its own look-up");
        }
        let Texture { mag_filter, min_filter, anisotropy, .. } = *keys;
        let acting = Texture { source: keys.source.clone(), mag_filter, min_filter, anisotropy, ..usual };
        (self.is_cube() && *keys != acting).then_some("on a cube map, only the filters and `anisotropy` do anything")
    }
}

impl Item {
    pub fn mesh(&self) -> &Mesh {
        &self.posed.value.meshes[self.mesh]
    }

    pub fn all_maps(&self) -> impl Iterator<Item = &Map> {
        self.maps.values().chain(self.uniform_maps.values())
    }

    pub fn is_mirrored(&self) -> bool {
        self.model_view.matrix3.determinant() < 0.0
    }

    pub fn is_blended(&self) -> bool {
        self.is_catcher || self.is_translucent()
    }

    pub fn is_translucent(&self) -> bool {
        !self.is_catcher && (self.material.is_translucent() || self.alpha == AlphaMode::Blend)
    }

    pub fn lets_light_through(&self) -> bool {
        self.is_translucent() || self.material.is_glass()
    }

    /// Its shape depends on more than its triangles.
    pub fn has_holes(&self) -> bool {
        self.material.has_own_shader() || self.material.has_cutout() || self.alpha != AlphaMode::Opaque
    }

    pub fn casts_shadows(&self) -> bool {
        self.object > 0 && !self.is_catcher
    }

    /// Gives it a stand-in that is within `error` world units of it, if that is safe and worth while.
    pub(super) fn simplify(&mut self, error: f64, loader: &mut Loader<'_>) -> Result<()> {
        const FEW_TRIANGLES: usize = 64;
        // A shader or a cut-out makes its shape from each vertex and its texture coordinates.
        let needs_every_vertex = self.has_holes() || self.mesh().is_strokes;
        if !needs_every_vertex && self.mesh().triangles.len() > FEW_TRIANGLES {
            let axes = self.model_view.matrix3;
            let stretch = axes.x_axis.length().max(axes.y_axis.length()).max(axes.z_axis.length());
            self.shadow_lod = Some(loader.shadow_lod(&self.posed, self.mesh, error / stretch)?);
        }
        Ok(())
    }

    fn new(posed: Arc<Asset<PosedModel>>, material: Material) -> Self {
        Self {
            posed,
            mesh: 0,
            model_view: DAffine3::IDENTITY,
            object: 0,
            has_file_colors: !material.paints(),
            material,
            alpha: AlphaMode::Opaque,
            fronts_only: false,
            is_solid: false,
            is_catcher: false,
            shadow_lod: None,
            maps: BTreeMap::new(),
            vertex_shader: None,
            fragment_shader: None,
            uniform_maps: BTreeMap::new(),
        }
    }

    /// Fills in what the scene leaves to the model's file.
    fn inherit(&mut self, look: &ImportedMaterial) {
        let mut offered = look.params.clone();
        let is_pbr = self.material.shading == Shading::Pbr;
        // White lines would vanish on a pale background.
        if look.is_implied && !(is_pbr && self.has_file_colors && !self.mesh().is_strokes) {
            offered = Material { double_sided: offered.double_sided, ..Material::default() };
        }
        for &slot in MapSlot::ALL.iter().filter(|slot| !is_pbr && !slot.is_classic()) {
            offered.set_map(slot, None);
        }
        if self.has_file_colors {
            let is_coloured = offered.texture.is_some() || !self.mesh().colors.is_empty();
            if is_coloured && offered.color.is_none() {
                offered.color = Some(Color::WHITE);
            }
            if look.unlit {
                self.material.shading = Shading::Unlit;
            }
        } else {
            offered.color = None;
            offered.texture = None;
            offered.absorbs_each_bounce = None;
        }
        self.material.inherit(&offered);
        if self.material.double_sided.is_unstated() {
            self.material.double_sided = offered.double_sided;
        }
        if self.mesh().is_strokes {
            (self.material.normal_map, self.material.clearcoat_normal_map) = (None, None);
        }
    }

    /// The user's own shaders, and their textures.
    fn load_shaders(&mut self, purpose: Purpose, loader: &mut Loader<'_>) -> Result<()> {
        let material = &self.material;
        self.vertex_shader =
            material.vertex_shader.as_ref().map(|name| loader.shader(name, Purpose::Vertex)).transpose()?;
        self.fragment_shader =
            material.fragment_shader.as_ref().map(|name| loader.shader(name, purpose)).transpose()?;
        for (name, keys) in material.uniform_textures() {
            let mut shaders = self.vertex_shader.iter().chain(&self.fragment_shader);
            let wants_cube = shaders.any(|shader| shader.value.cube_samplers.iter().any(|cube| cube == name));
            let asset = loader.uniform_texture(keys, wants_cube)?;
            let map = Map { asset, keys: keys.clone(), uv_mapping: UvMapping::default() };
            if let Some(idle) = map.idle_keys() {
                let scene = &loader.context.scene.name;
                loader.dependencies.warn(format!("{scene}: uniforms.{name}: {idle}"));
            }
            self.uniform_maps.insert(name.to_owned(), map);
        }
        Ok(())
    }

    /// The file's use of alpha, unless nothing that is drawn has any.
    fn alpha_use(&self, look: &ImportedMaterial) -> AlphaMode {
        let color_map = self.maps.get(&MapSlot::Color).filter(|_| self.has_file_colors);
        let has_alpha = self.maps.contains_key(&MapSlot::Opacity)
            || !self.mesh().alphas.is_empty()
            || color_map.is_some_and(|map| map.asset.value.has_alpha);
        let cuts_everything = matches!(look.alpha, AlphaMode::Mask(cutoff) if cutoff > 1.0);
        if has_alpha || cuts_everything { look.alpha } else { AlphaMode::Opaque }
    }
}

pub fn of_object(object: &Object<'_>, number: u32, view: &View, loader: &mut Loader<'_>) -> Result<Vec<Item>> {
    let instances = &object.posed.value.instances;
    let begin = |instance: &MeshInstance| {
        let mut item = Item::new(object.posed.clone(), object.material.clone());
        item.mesh = instance.mesh;
        item.object = number;
        item.model_view = view.from_world * object.placement * instance.placement;
        item.inherit(&instance.material);
        item
    };
    let items: Vec<Item> = instances.iter().map(begin).collect();
    load_own_maps_ahead(object, &items, loader);
    items.into_iter().zip(instances).map(|(item, instance)| finish(item, object, instance, view, loader)).collect()
}

/// The model file's map for a slot, unless the scene gives one.
fn own_map<'a>(object: &Object<'_>, instance: &'a MeshInstance, slot: MapSlot) -> Option<&'a TextureInfo> {
    instance.material.maps.get(&slot).filter(|_| object.material.map(slot).is_none())
}

/// Decodes a model's images side by side, into the cache. A fault is told when its item asks for the image again.
fn load_own_maps_ahead(object: &Object<'_>, items: &[Item], loader: &mut Loader<'_>) {
    let mut wanted = BTreeMap::new();
    for (item, instance) in items.iter().zip(&object.posed.value.instances) {
        for (slot, keys) in item.material.maps() {
            if let Some(own) = own_map(object, instance, slot) {
                wanted.entry((own.image.id, slot.role())).or_insert((keys, &*own.image));
            }
        }
    }
    let _ = loader.each(wanted, |((_, role), (keys, image)), loader| loader.texture(&keys, role, Some(image)));
}

/// Loads the item's textures and shaders.
fn finish(
    mut item: Item,
    object: &Object<'_>,
    instance: &MeshInstance,
    view: &View,
    loader: &mut Loader<'_>,
) -> Result<Item> {
    let tables = &loader.context.scene.tables;
    if hides_its_material(&item, &instance.material) && tables.image.pass == Pass::Color {
        loader.dependencies.warn("the classic styles do not show a model's metal or glass; --studio does".into());
    }

    for (slot, keys) in item.material.maps().collect::<Vec<_>>() {
        let own = own_map(object, instance, slot);
        let asset = match loader.texture(&keys, slot.role(), own.map(|own| &*own.image)) {
            Err(error) if own.is_some_and(|own| own.image.policy == ImagePolicy::Lenient) => {
                loader.dependencies.warn(error.to_string());
                item.material.set_map(slot, None);
                continue;
            }
            loaded => loaded?,
        };
        let uv_mapping = own.map_or(UvMapping::default(), |own| own.uv_mapping);
        item.maps.insert(slot, Map { asset, keys, uv_mapping });
    }
    item.alpha = item.alpha_use(&instance.material);
    item.load_shaders(Purpose::Fragment, loader)?;
    let material = &item.material;
    let may_have_holes = item.has_holes() || material.is_translucent();
    let is_one_sided = material.double_sided == Sides::Front && !item.mesh().is_strokes;
    if item.maps.contains_key(&MapSlot::Emissive) && object.material.emissive_map.is_some() && !material.glows() {
        let name = &loader.context.scene.name;
        loader
            .dependencies
            .warn(format!("{name}: `emissive_map` multiplies `emissive`, which is black; try `emissive = \"white\"`"));
    }
    item.is_catcher = object.is_catcher;
    item.is_solid = object.is_closed && !may_have_holes;
    item.fronts_only = is_one_sided || item.is_solid && view.is_past_near_plane(&object.volume());
    Ok(item)
}

fn hides_its_material(item: &Item, look: &ImportedMaterial) -> bool {
    let is_metal_or_glass = look.params.metallic().0 > 0.5 || look.params.transmission().0 > 0.0;
    let is_classic = !matches!(item.material.shading, Shading::Pbr | Shading::Unlit) && !item.material.has_own_shader();
    is_metal_or_glass && is_classic && item.has_file_colors && !look.is_implied
}

pub fn of_canvas(canvas: &Canvas, loader: &mut Loader<'_>) -> Result<Item> {
    let mut item = Item::new(loader.square()?, canvas.material());
    item.load_shaders(Purpose::Canvas, loader)?;
    Ok(item)
}

pub fn of_axes(axes: &Axes, view: &View, picture_height: u32) -> Item {
    let mesh = axes::mesh(axes.length.0, &view.from_world, view.near, |depth| view.line_radius(depth, picture_height));
    let posed = Asset::new(PosedModel::from_mesh(mesh, BoundingShape::Points(Arc::new([]))), Dependencies::default());
    let material = Material { shading: Shading::Unlit, color: Some(Color::WHITE), ..Material::default() };
    Item { has_file_colors: true, ..Item::new(posed, material) }
}
