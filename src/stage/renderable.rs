//! One draw call's worth: a mesh, where it is, and its material with every file loaded.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DAffine3;

use super::assets::Asset;
use super::camera::View;
use super::texture::BoundTexture;
use crate::geometry::{BoundingShape, Mesh, axes};
use crate::input::Dependencies;
use crate::model::{AlphaMode, PosedModel};
use crate::scene::{Axes, Color, MapSlot, Material, Shading};
use crate::shader::UserShader;

pub struct Renderable {
    pub posed: Arc<Asset<PosedModel>>,
    /// Which of the model's meshes.
    pub mesh: usize,
    pub model_view: DAffine3,
    /// The object's number, from 1; 0 for the axes and for edges.
    pub object: u32,
    /// Which of the model's instances.
    pub instance: usize,
    /// Its number in the `part` pass.
    pub part: u32,
    /// The scene's material, with the model file's own values and maps filled in where they apply.
    pub material: Material,
    /// The colour, vertex colours and colour map are the model file's, and multiply.
    pub has_file_colors: bool,
    /// The model file's colour map is laid over those colours, as a scene's own is.
    pub has_decal: bool,
    /// It is unlit by its file's word, so its colours are finished ones and are not tone-mapped.
    pub has_display_colors: bool,
    /// Its points and lines may lie on faces, and are drawn a little nearer so that they show.
    pub lies_on_faces: bool,
    /// For a shadow catcher: the share of the picture, on each side, over which its shadow fades out.
    pub border_fade: f64,
    /// What the alpha of the model file's vertices and maps does.
    pub alpha_mode: AlphaMode,
    /// It is alpha-blended, by its opacity or by that alpha.
    pub is_translucent: bool,
    /// Only the fronts of its triangles can be seen by the camera.
    pub culls_back_faces: bool,
    /// It has no holes, so from anywhere outside only its fronts can be seen.
    pub is_watertight: bool,
    pub maps: BTreeMap<MapSlot, BoundTexture>,
    pub vertex_shader: Option<Arc<Asset<UserShader>>>,
    pub fragment_shader: Option<Arc<Asset<UserShader>>>,
    /// The textures of the user's own samplers, by name.
    pub uniform_maps: BTreeMap<String, BoundTexture>,
}

impl Renderable {
    pub(super) fn new(posed: Arc<Asset<PosedModel>>, material: Material) -> Self {
        Self {
            posed,
            mesh: 0,
            model_view: DAffine3::IDENTITY,
            object: 0,
            instance: 0,
            part: 0,
            has_file_colors: !material.paints(),
            material,
            has_decal: false,
            has_display_colors: false,
            lies_on_faces: false,
            border_fade: 0.0,
            alpha_mode: AlphaMode::Opaque,
            is_translucent: false,
            culls_back_faces: false,
            is_watertight: false,
            maps: BTreeMap::new(),
            vertex_shader: None,
            fragment_shader: None,
            uniform_maps: BTreeMap::new(),
        }
    }

    pub(super) fn axes(axes: &Axes, view: &View, picture_height: u32) -> Self {
        let radius_at = |depth| view.line_radius(depth, picture_height);
        let mesh = axes::mesh(axes.length.0, &view.from_world, view.near, radius_at);
        let posed = PosedModel::from_mesh(mesh, BoundingShape::Points(Arc::new([])));
        let material = Material { shading: Shading::Unlit, color: Some(Color::WHITE), ..Material::default() };
        Self { has_file_colors: true, ..Self::new(Asset::new(posed, Dependencies::default()), material) }
    }

    pub fn mesh(&self) -> &Mesh {
        &self.posed.value.meshes[self.mesh]
    }

    pub fn all_maps(&self) -> impl Iterator<Item = &BoundTexture> {
        self.maps.values().chain(self.uniform_maps.values())
    }

    /// The axes and edges are not objects: they cast no shadow and get none.
    pub fn is_object(&self) -> bool {
        self.object > 0
    }

    pub fn color_map_multiplies(&self) -> bool {
        self.has_file_colors && !self.has_decal
    }

    pub fn is_mirrored(&self) -> bool {
        self.model_view.matrix3.determinant() < 0.0
    }

    pub fn transmits_light(&self) -> bool {
        self.is_translucent || self.material.is_glass()
    }

    /// Its shader may discard fragments, so its shape depends on more than its triangles.
    pub fn may_discard(&self) -> bool {
        self.material.has_own_shader() || self.has_alpha_test()
    }

    /// The alpha of its maps or vertices can make holes in it.
    pub fn has_alpha_test(&self) -> bool {
        self.material.has_cutout() || self.alpha_mode != AlphaMode::Opaque
    }

    /// Its vertex shader does more than place it.
    pub fn is_shaped_by_shader(&self) -> bool {
        self.vertex_shader.is_some() || self.mesh().is_strokes
    }
}
