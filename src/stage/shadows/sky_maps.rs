//! The small shadow maps of the sky's cells, as tiles of one atlas.

use std::f32::consts::PI;

use glam::{DMat4, Vec3};

use super::bounce;
use super::casters::Casters;
use crate::ibl::luminance;
use crate::scene::Quality;
use crate::stage::lights::Lighting;

pub struct SkyMaps {
    pub maps: Vec<SkyMap>,
    /// Texels along a tile's side.
    pub side: u32,
    /// Tiles in a row of the atlas.
    pub columns: u32,
    /// Powers and the bounce are in this unit, the mean radiance of the whole sky, so that small floats hold them.
    pub unit: f32,
    /// The light that falls on a surface among the objects, by the world axis that it faces: +X, −X, +Y and so on.
    pub surrounding_light: [Vec3; 6],
    /// The ground's object number, and the light that falls on it.
    pub ground: Option<(u32, Vec3)>,
    /// About the width of a texel, in world units.
    pub texel: f64,
}

pub struct SkyMap {
    /// From view space to clip space.
    pub projection: DMat4,
    pub power: Vec3,
    pub solid_angle: f32,
    /// The tangent of the angle to the cell's rim.
    pub size: f32,
    /// Half the window's depth, which is the map's unit of height, in texels.
    pub half_depth: f64,
}

impl SkyMaps {
    /// The maps are read eight at a time.
    pub const BATCH: usize = 8;

    pub(super) fn new(casters: &Casters<'_>, lighting: &Lighting, quality: Quality) -> Option<Self> {
        let (environment, asset) = lighting.ibl()?;
        let (count, side) = match quality {
            Quality::Low => (24, 128),
            Quality::Medium => (48, 192),
            Quality::High => (160, 384),
        };
        let sky_to_view = environment.from_view.transpose();
        let sky_to_world = casters.view_to_world.matrix3 * sky_to_view;
        let mut cells = asset.ibl.cells(count);
        // From the top down, so that a floor faces away from whole batches.
        cells.sort_by(|a, b| b.direction.z.total_cmp(&a.direction.z));
        let suns = asset.ibl.suns.iter().map(|sun| (sun.direction, sun.irradiance));
        let sources: Vec<(Vec3, Vec3)> = cells.iter().map(|cell| (cell.direction, cell.power)).chain(suns).collect();
        let mean = sources.iter().map(|(_, power)| luminance(*power)).sum::<f32>() / (4.0 * PI);
        let mean = mean.max(1e-20);
        let in_world =
            |(direction, power): &(Vec3, Vec3)| ((sky_to_world * direction.as_dvec3()).as_vec3(), *power / mean);
        let sources: Vec<(Vec3, Vec3)> = sources.iter().map(in_world).collect();

        let mut maps = Vec::new();
        let mut mean_texel = 0.0;
        for cell in &cells {
            let window = casters.window((sky_to_world * cell.direction.as_dvec3()).normalize(), side);
            let texel = 2.0 * window.half_side / f64::from(side);
            maps.push(SkyMap {
                projection: window.projection(),
                power: cell.power / mean,
                solid_angle: cell.solid_angle,
                size: cell.radius.min(0.8).tan(),
                half_depth: window.half_depth / texel,
            });
            mean_texel += texel / count as f64;
        }
        Some(Self {
            texel: mean_texel,
            maps,
            side,
            columns: (count as f64).sqrt().ceil() as u32,
            unit: mean * environment.intensity,
            surrounding_light: bounce::surrounding_light(&sources, casters.ground),
            ground: casters.ground.map(|ground| (ground.object, bounce::light_on(&sources, ground.normal.as_vec3()))),
        })
    }

    pub fn atlas_size(&self) -> [u32; 2] {
        [self.columns * self.side, (self.maps.len() as u32).div_ceil(self.columns) * self.side]
    }
}
