//! The shadow maps of the scene's lights, as tiles of one atlas. They are filtered by PCSS.

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4};

use super::casters::{Casters, frame_toward};
use crate::scene::{Pass, Quality, Tables};
use crate::stage::camera::View;
use crate::stage::layout::SceneLayout;
use crate::stage::lights::{Lighting, PlacedLight};

/// The height that a map holds where there is no caster.
pub const NO_CASTER: f32 = -1e4;
/// A face of a point light's cube sees this far past 90 degrees, so that a soft filter stays on one face.
const CUBE_OVERLAP: f64 = 1.3;
/// In radii of the casters.
const NEAR_PLANE: f64 = 1e-3;

/// The rows that take a point into each face's space. `shaders/shadows.glsl` picks the face and does the same.
const CUBE_FACES: [[DVec3; 3]; 6] = [
    [DVec3::Y, DVec3::Z, DVec3::NEG_X],
    [DVec3::Y, DVec3::Z, DVec3::X],
    [DVec3::Z, DVec3::X, DVec3::NEG_Y],
    [DVec3::Z, DVec3::X, DVec3::Y],
    [DVec3::X, DVec3::Y, DVec3::NEG_Z],
    [DVec3::X, DVec3::Y, DVec3::Z],
];

pub struct ShadowMaps {
    /// One for each light.
    pub maps: Vec<ShadowMap>,
    /// Texels along a tile's side.
    pub side: u32,
    /// Tiles in a row of the atlas.
    pub columns: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShadowProjection {
    Orthographic,
    Perspective,
    /// Six tiles, for a light among the objects.
    Cube,
}

/// A point p of the light's space lies at p.xy · `texel_scale` and has the height 1 + p.z · `height_scale`, or in
/// perspective both scales over −p.z. Either way a plane's height is linear across the map, and a penumbra's radius is
/// in proportion to the height between caster and receiver.
pub struct ShadowMap {
    pub kind: ShadowProjection,
    /// To the light's space, in radii of the casters.
    pub from_view: DAffine3,
    pub texel_scale: f64,
    pub height_scale: f64,
    /// Texels of penumbra for each unit of height.
    pub penumbra_scale: f64,
    /// No caster but the ground is higher.
    pub top: f64,
    /// How many PCF taps filter a penumbra; 0 for a hard shadow.
    pub taps: u32,
    pub first_tile: u32,
    /// For each tile, from view space to clip space.
    pub projections: Vec<DMat4>,
}

impl ShadowMaps {
    /// None if the picture has no such shadows. Those of the environment's suns are traced.
    pub fn new(tables: &Tables, layout: &SceneLayout<'_>, view: &View, lighting: &Lighting) -> Option<Self> {
        let lights = &lighting.lights[..tables.light.len()];
        let keys = tables.shadows.as_ref().filter(|_| tables.image.pass == Pass::Color && !lights.is_empty())?;
        let (casters, picture) = (&Casters::new(layout, view)?, tables.image.size.0);
        let tiles: u32 = lights
            .iter()
            .map(|light| if projection_for(casters, light) == ShadowProjection::Cube { 6 } else { 1 })
            .sum();
        let columns = f64::from(tiles).sqrt().ceil() as u32;
        let (sharpness, longest_atlas, max_taps) = match keys.quality {
            Quality::Low => (1, 2048, 48),
            Quality::Medium => (2, 4096, 144),
            Quality::High => (4, 8192, 400),
        };
        let side = (sharpness * picture[0].max(picture[1]).max(512)).min(longest_atlas / columns) & !63;
        let mut maps: Vec<ShadowMap> = Vec::new();
        let mut first_tile = 0;
        for light in lights {
            let mut map = match projection_for(casters, light) {
                ShadowProjection::Orthographic => ShadowMap::directional(casters, light, side),
                kind => ShadowMap::point(casters, light, kind, side),
            };
            // A far shadow's penumbra sets how many PCF taps are needed.
            let widest = map.penumbra_scale * map.top;
            map.taps = if widest < 1.0 { 0 } else { ((6.0 * widest) as u32).clamp(32, max_taps) };
            map.first_tile = first_tile;
            first_tile += map.projections.len() as u32;
            maps.push(map);
        }
        Some(Self { maps, side, columns })
    }

    pub fn atlas_size(&self) -> [u32; 2] {
        let tiles: usize = self.maps.iter().map(|map| map.projections.len()).sum();
        [self.columns * self.side, (tiles as u32).div_ceil(self.columns) * self.side]
    }
}

fn projection_for(casters: &Casters<'_>, light: &PlacedLight) -> ShadowProjection {
    let distance = casters.view_to_world.transform_point3(light.position.truncate()).distance(casters.centre);
    match light.position.w {
        0.0 => ShadowProjection::Orthographic,
        _ if distance > 1.2 * casters.radius => ShadowProjection::Perspective,
        _ => ShadowProjection::Cube,
    }
}

impl ShadowMap {
    fn directional(casters: &Casters<'_>, light: &PlacedLight, side: u32) -> Self {
        let window =
            casters.window(casters.view_to_world.transform_vector3(light.position.truncate()).normalize(), side);
        let texels_a_unit = f64::from(side) / 2.0 / window.half_side;
        Self {
            kind: ShadowProjection::Orthographic,
            from_view: DAffine3::from_scale(DVec3::splat(casters.radius.recip())) * window.from_view,
            texel_scale: texels_a_unit * casters.radius,
            height_scale: casters.radius / window.half_depth,
            penumbra_scale: light.size * window.half_depth * texels_a_unit,
            top: 2.0,
            taps: 0,
            first_tile: 0,
            projections: vec![window.projection()],
        }
    }

    fn point(casters: &Casters<'_>, light: &PlacedLight, kind: ShadowProjection, side: u32) -> Self {
        let position = casters.view_to_world.transform_point3(light.position.truncate());
        let away = (position - casters.centre) / casters.radius;
        let (axes, half_width, nearest) = match kind {
            ShadowProjection::Cube => (DMat3::IDENTITY, CUBE_OVERLAP, (2.0 * light.size / casters.radius).max(0.15)),
            _ => (frame_toward(away.normalize()), (away.length_squared() - 1.0).sqrt().recip(), away.length() - 1.0),
        };
        let to_world = DAffine3::from_mat3_translation(axes * casters.radius, position);
        let from_view = to_world.inverse() * casters.view_to_world;
        // With no far plane, 1 − z of clip space is twice the near plane's distance over the depth.
        let near = NEAR_PLANE * away.length().max(1.0);
        let perspective = DMat4::from_cols(
            DVec4::X / half_width,
            DVec4::Y / half_width,
            DVec4::new(0.0, 0.0, -1.0, -1.0),
            DVec4::Z * -2.0 * near,
        );
        let faces = if kind == ShadowProjection::Cube { &CUBE_FACES[..] } else { &[DVec3::AXES] };
        let projection = |&[x, y, z]: &[DVec3; 3]| {
            perspective * DMat4::from_mat3(DMat3::from_cols(x, y, z).transpose()) * DMat4::from(from_view)
        };
        let texel_scale = f64::from(side) / 2.0 / half_width;
        Self {
            kind,
            from_view,
            texel_scale,
            height_scale: 2.0 * near,
            penumbra_scale: light.size / casters.radius * texel_scale / (2.0 * near),
            top: 2.0 * near / nearest,
            taps: 0,
            first_tile: 0,
            projections: faces.iter().map(projection).collect(),
        }
    }
}
