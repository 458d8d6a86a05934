//! One draw call's worth: a mesh, where it is, and its material with every file loaded.

use std::sync::Arc;

use glam::DAffine3;

use super::layout::Object;
use super::loader::Loader;
use super::{Asset, TextureAsset, View};
use crate::Result;
use crate::geometry::model::{Embedded, Model, Part};
use crate::geometry::{Outline, axes};
use crate::input::Ledger;
use crate::scene::{Axes, Color, Material, Shading, Texture, Uniform};
use crate::shader::UserShader;
use crate::texture::Role;

pub struct Item {
    pub model: Arc<Asset<Model>>,
    pub part: usize,
    pub model_view: DAffine3,
    /// The object's number, from 1; 0 for the axes.
    pub object: u32,
    /// The scene's material, with the model file's own colour and maps filled in where they apply.
    pub material: Material,
    /// The colour, vertex colours and texture are the model file's, and multiply.
    pub from_file: bool,
    /// Only the fronts of its triangles can be seen.
    pub fronts_only: bool,
    pub texture: Option<Map>,
    pub normal_map: Option<Map>,
    /// The user's vertex and fragment shaders.
    pub shaders: [Option<Arc<Asset<UserShader>>>; 2],
    pub uniform_maps: Vec<(String, Map)>,
}

/// A texture and how it is looked up.
pub struct Map {
    pub asset: Arc<Asset<TextureAsset>>,
    pub spec: Texture,
}

impl Item {
    pub fn part(&self) -> &Part {
        &self.model.value.parts[self.part]
    }

    pub fn maps(&self) -> impl Iterator<Item = &Map> {
        self.texture.iter().chain(&self.normal_map).chain(self.uniform_maps.iter().map(|(_, map)| map))
    }

    pub fn is_mirrored(&self) -> bool {
        self.model_view.matrix3.determinant() < 0.0
    }

    fn new(model: Arc<Asset<Model>>, material: Material) -> Self {
        Self {
            model,
            part: 0,
            model_view: DAffine3::IDENTITY,
            object: 0,
            from_file: !material.paints(),
            material,
            fronts_only: false,
            texture: None,
            normal_map: None,
            shaders: [None, None],
            uniform_maps: Vec::new(),
        }
    }
}

pub fn of_object(object: &Object<'_>, number: u32, view: &View, loader: &mut Loader<'_>) -> Result<Vec<Item>> {
    let item = |(index, Part { mesh, look }): (usize, &Part)| {
        let mut item = Item::new(object.model.clone(), object.material.clone());
        (item.part, item.object, item.model_view) = (index, number, view.from_world * object.placement);
        let material = &mut item.material;

        let own_texture = look.texture.as_ref().filter(|_| item.from_file);
        let own_normals = look.normal_map.as_ref().filter(|_| material.normal_map.is_none());
        if item.from_file {
            let is_coloured = own_texture.is_some() || !mesh.colors.is_empty();
            material.color = look.color.or(is_coloured.then_some(Color::WHITE));
            material.texture = own_texture.map(|(spec, _)| spec.clone());
            material.shading = if look.unlit { Shading::Unlit } else { material.shading };
        }
        if let Some((spec, _)) = own_normals {
            material.normal_map = Some(spec.clone());
        }

        let mut load = |spec: Texture, role: Role, image: Option<&Embedded>| -> Result<Map> {
            Ok(Map { asset: loader.texture(&spec, role, image.map(|image| (object.model.id, image)))?, spec })
        };
        if let Some(spec) = &material.texture {
            item.texture = Some(load(spec.clone(), Role::Color, own_texture.map(|(_, image)| image))?);
        }
        if let Some(spec) = &material.normal_map {
            item.normal_map = Some(load(spec.texture(), Role::Normals, own_normals.map(|(_, image)| image))?);
        }
        for (name, uniform) in material.uniforms.iter().flatten() {
            if let Uniform::Texture(spec) = uniform {
                item.uniform_maps.push((name.clone(), load(*spec.clone(), Role::Uniform, None)?));
            }
        }
        for (stage, name) in [&material.vertex_shader, &material.fragment_shader].into_iter().enumerate() {
            item.shaders[stage] = name.as_ref().map(|name| loader.shader(name, stage == 1)).transpose()?;
        }

        let may_have_holes = material.has_own_shader() || material.texture.as_ref().is_some_and(|t| t.cutout.0 > 0.0);
        item.fronts_only = object.is_closed && !may_have_holes && view.is_past_near_plane(&object.hull());
        Ok(item)
    };
    object.model.value.parts.iter().enumerate().map(item).collect()
}

pub fn of_axes(axes: &Axes, view: &View, picture_height: u32) -> Item {
    let width_in_pixels = (f64::from(picture_height) / 384.0).max(1.5);
    let radius = |depth| view.half_height_at(depth) * width_in_pixels / f64::from(picture_height);
    let mesh = axes::mesh(axes.length.0, &view.from_world, view.near, radius);
    let model = Asset::new(Model::from_mesh(mesh, Outline::Points(Arc::new([]))), Ledger::default());
    let material = Material { shading: Shading::Unlit, color: Some(Color::WHITE), ..Material::default() };
    Item { from_file: true, ..Item::new(model, material) }
}
