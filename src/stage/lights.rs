//! The lights and the environment of one picture, in the camera's view space.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{DMat3, DMat4, DVec4, Vec3};

use super::assets::Asset;
use super::camera::View;
use super::loader::{LoadContext, Loader};
use super::texture::{IblAsset, TextureAsset};
use crate::error::Result;
use crate::input::Dependencies;
use crate::parallel;
use crate::scene::{Environment, Light, Pass, Space, Tables};

pub struct Lighting {
    /// The scene's own, and then the environment's suns.
    pub lights: Vec<PlacedLight>,
    pub environment: Option<PlacedEnvironment>,
    /// The split sum's DFG table, when an object is `pbr`.
    pub dfg_table: Option<Arc<Asset<TextureAsset>>>,
}

pub struct PlacedLight {
    /// A point (w = 1), or the direction toward the light (w = 0).
    pub position: DVec4,
    /// Its colour times its intensity.
    pub color: Vec3,
    /// A point light's radius, or the tangent of the angle to a directional light's rim.
    pub size: f64,
}

pub struct PlacedEnvironment {
    /// For the skybox, classic mirrors and the user's shaders.
    pub cube: Option<Arc<Asset<TextureAsset>>>,
    /// For `pbr` objects, shadows and a blurred skybox.
    pub ibl: Option<Arc<Asset<IblAsset>>>,
    /// From view space to the environment's own.
    pub from_view: DMat3,
    pub intensity: f32,
}

impl Lighting {
    pub fn new(tables: &Tables, view: &View, loader: &mut Loader<'_>) -> Result<Self> {
        let mut lights: Vec<PlacedLight> = tables.light.iter().map(|light| place(light, tables, view)).collect();
        let environment = tables.environment.as_ref().map(|keys| PlacedEnvironment::new(keys, tables, view, loader));
        let environment = environment.transpose()?;
        if let Some(environment) = &environment {
            lights.extend(environment.suns());
        }
        let dfg_table = if tables.has_pbr() { Some(loader.dfg_table()?) } else { None };
        Ok(Self { lights, environment, dfg_table })
    }

    pub fn ibl(&self) -> Option<(&PlacedEnvironment, &IblAsset)> {
        let environment = self.environment.as_ref()?;
        Some((environment, &environment.ibl.as_ref()?.value))
    }
}

/// Whether its environment must be worked out as light.
pub fn needs_ibl(tables: &Tables) -> bool {
    let casts_shadows = tables.shadows.is_some() && tables.image.pass == Pass::Color;
    tables.environment.as_ref().is_some_and(|keys| tables.has_pbr() || casts_shadows || is_blurred(keys))
}

fn is_blurred(keys: &Environment) -> bool {
    keys.skybox && keys.blur.0 > 0.0
}

/// Puts the IBL into the cache while the objects load. An error is reported when [`Lighting::new`] asks for it again.
pub fn prefetch(context: LoadContext<'_>) {
    let tables = &context.scene.tables;
    let ibl = || {
        tables.environment.as_ref().map(|keys| Loader { context, dependencies: &mut Dependencies::default() }.ibl(keys))
    };
    let dfg_table =
        || tables.has_pbr().then(|| Loader { context, dependencies: &mut Dependencies::default() }.dfg_table());
    parallel::join(ibl, dfg_table);
}

fn place(light: &Light, tables: &Tables, view: &View) -> PlacedLight {
    let (position, size) = match light.direction {
        Some(direction) => (-direction.get().normalize().extend(0.0), (light.angle.0 / 2.0).to_radians().tan()),
        None => (light.position.unwrap_or_default().get().extend(1.0), light.radius.0),
    };
    let to_view = if light.space == Some(Space::View) { DMat4::IDENTITY } else { view.from_world.into() };
    let color = Vec3::from(light.color.rgb(tables.image.color_space)) * light.intensity.0 as f32;
    PlacedLight { position: to_view * position, color, size }
}

impl PlacedEnvironment {
    fn new(keys: &Environment, tables: &Tables, view: &View, loader: &mut Loader<'_>) -> Result<Self> {
        let needs_ibl = needs_ibl(tables);
        let is_read = tables.materials().any(|material| material.mirrors() || material.has_own_shader());
        // A file that nothing reads is loaded all the same, so that a fault in it shows.
        let needs_cube = is_read || keys.skybox && !is_blurred(keys) || !needs_ibl;
        let turn_back = DMat3::from_rotation_z(-keys.rotation.0.to_radians());
        Ok(Self {
            cube: if needs_cube { Some(loader.environment(keys)?) } else { None },
            ibl: if needs_ibl { Some(loader.ibl(keys)?) } else { None },
            from_view: turn_back * view.from_world.matrix3.transpose(),
            intensity: keys.intensity.0 as f32,
        })
    }

    fn suns(&self) -> impl Iterator<Item = PlacedLight> {
        self.ibl.iter().flat_map(|ibl| &ibl.value.ibl.suns).map(|sun| PlacedLight {
            position: (self.from_view.transpose() * sun.direction.as_dvec3()).extend(0.0),
            color: sun.irradiance * self.intensity / PI,
            size: sun.radius.tan().into(),
        })
    }
}
