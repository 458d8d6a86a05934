//! A stage as rays see it.
//!
//! Its space has the eye at the origin, the environment's axes, and the objects' size as its unit. So the samples hold
//! still while the camera moves, and a scene's own scale does not matter.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, Vec3A};

use super::accel::{Instance, InstanceBvh, TriangleBvh};
use super::captured::Captured;
use super::part::{Part, PartMaker};
use super::sky::Sky;
use crate::cache::Cache;
use crate::geometry::Mesh;
use crate::parallel;
use crate::stage::{PlacedLight, Stage};

/// By a posed model's asset and the numbers of its meshes.
pub type BvhCache = Cache<(u64, Vec<usize>), Arc<TriangleBvh>>;

pub struct World<'a> {
    pub parts: Vec<Part<'a>>,
    pub objects: InstanceBvh,
    /// The shadow catchers and the axes, which only the camera sees.
    pub extras: InstanceBvh,
    pub sky: Option<Sky<'a>>,
    /// The scene's own lights, and then the environment's suns.
    pub lights: Vec<Light>,
    pub first_sun: usize,
    pub has_shadows: bool,
    /// Glass shows the picture's background, and not the environment.
    pub shows_background: bool,
    /// The radiance that is white in the picture.
    pub white: f32,
    pub from_view: DAffine3,
}

pub struct Light {
    /// A point, or the direction toward a distant light.
    place: Vec3A,
    is_distant: bool,
    pub color: Vec3A,
    /// For a distant light, the tangent of the angle to its rim.
    pub size: f32,
}

impl Light {
    fn new(light: &PlacedLight, from_view: DAffine3) -> Self {
        let (place, is_distant) = (light.position.truncate(), light.position.w == 0.0);
        let place =
            if is_distant { from_view.transform_vector3(place).normalize() } else { from_view.transform_point3(place) };
        Self { place: place.as_vec3a(), is_distant, color: light.color.into(), size: light.size as f32 }
    }

    /// The direction and the distance to it.
    pub fn seen_from(&self, point: Vec3A) -> (Vec3A, f32) {
        if self.is_distant { (self.place, f32::MAX) } else { (self.place - point).normalize_and_length() }
    }
}

impl<'a> World<'a> {
    pub fn new(stage: &'a Stage, captured: &'a Captured, cache: &mut BvhCache) -> Self {
        let (tables, lighting) = (&stage.scene.tables, &stage.lighting);
        let axes = lighting.environment.as_ref().map_or(stage.view.from_world.matrix3.transpose(), |it| it.from_view);
        let size = stage.world_bounds[0].distance(stage.world_bounds[1]);
        let from_view = DAffine3::from_mat3(axes / if size.is_normal() { size } else { 1.0 });

        let color_space = tables.image.color_space;
        let mut maker = PartMaker { captured, view_to_world: from_view, color_space, chains: HashMap::new() };
        let mut parts = Vec::new();
        for (number, renderable) in stage.all_renderables().enumerate() {
            let is_shadow_catcher = number >= stage.renderables.len();
            parts.push(Part { is_shadow_catcher, ..maker.make(renderable, number) });
        }
        let [objects, extras] = place(&mut parts, cache).map(InstanceBvh::new);
        Self {
            parts,
            objects,
            extras,
            sky: Sky::new(lighting),
            lights: lighting.lights.iter().map(|light| Light::new(light, from_view)).collect(),
            first_sun: tables.light.len(),
            has_shadows: tables.shadows.is_some(),
            shows_background: tables.glass_shows_background(),
            white: (-stage.exposure).exp2() as f32,
            from_view,
        }
    }

    pub fn suns(&self) -> &[Light] {
        &self.lights[self.first_sun..]
    }
}

/// Fills the cache ahead of [`World::new`]. It needs nothing from GL, so it leaves out a stage whose shaders make shapes.
pub fn prepare_bvhs(stage: &Stage, cache: &mut BvhCache) {
    if !stage.all_renderables().any(|renderable| renderable.is_shaped_by_shader()) {
        World::new(stage, &Captured::default(), cache);
    }
}

/// The instances of the objects, and those of the extras. Parts that lie together in one model share an instance.
fn place(parts: &mut [Part<'_>], cache: &mut BvhCache) -> [Vec<Instance>; 2] {
    let groups: Vec<&mut [Part<'_>]> = parts.chunk_by_mut(share_an_instance).collect();
    let bvhs = build_bvhs(&groups, cache);
    let (mut objects, mut extras, mut first_part) = (Vec::new(), Vec::new(), 0);
    for (group, bvh) in groups.into_iter().zip(bvhs) {
        if let Some(instance) = Instance::new(bvh, group[0].placement, first_part) {
            group.iter_mut().for_each(|part| part.rounding = instance.rounding());
            let is_extra = group[0].is_shadow_catcher || !group[0].renderable.is_object();
            if is_extra { &mut extras } else { &mut objects }.push(instance);
        }
        first_part += group.len() as u32;
    }
    [objects, extras]
}

fn share_an_instance(a: &Part<'_>, b: &Part<'_>) -> bool {
    let is_still = !a.renderable.is_shaped_by_shader() && !b.renderable.is_shaped_by_shader();
    is_still && a.renderable.object == b.renderable.object && a.placement == b.placement
}

/// One for each group, from the cache where it can be.
fn build_bvhs(groups: &[&mut [Part<'_>]], cache: &mut BvhCache) -> Vec<Arc<TriangleBvh>> {
    let build = |group: &[Part<'_>]| {
        let meshes: Vec<&Mesh> = group.iter().map(|part| part.mesh).collect();
        Arc::new(TriangleBvh::new(&meshes))
    };
    // A shader's shape holds for one picture only, so it has no key.
    let key = |group: &[Part<'_>]| {
        let (first, meshes) = (group[0].renderable, group.iter().map(|part| part.renderable.mesh));
        (!first.is_shaped_by_shader()).then(|| (first.posed.id, meshes.collect::<Vec<_>>()))
    };
    let mut missing = HashMap::new();
    for group in groups {
        missing.extend(key(group).filter(|key| cache.get(key).is_none()).map(|key| (key, group)));
    }
    for (key, bvh) in parallel::map(missing, |(key, group)| (key, build(group))) {
        cache.insert(key, bvh.clone(), bvh.bytes());
    }
    groups.iter().map(|group| key(group).and_then(|key| cache.get(&key)).unwrap_or_else(|| build(group))).collect()
}
