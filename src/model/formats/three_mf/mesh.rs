//! From a 3MF object's triangles to a primitive for each texture and opacity.

use std::collections::{BTreeMap, BTreeSet};

use super::part::{Object, Part, Triangle};
use super::project::{Project, Role, Volume};
use super::properties::{Appearance, appearance};
use crate::model::Primitive;
use crate::model::formats::corners::{Corner, PrimitiveBuilder};

/// What triangles cannot differ in within a primitive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finish {
    pub texture: Option<u32>,
    pub alpha: u8,
    pub has_color: bool,
}

impl Finish {
    const PLAIN: Self = Self { texture: None, alpha: u8::MAX, has_color: false };
}

pub struct MeshSource<'a> {
    pub part: &'a Part,
    pub object: &'a Object,
    pub project: &'a Project,
    pub volumes: &'a [Volume],
}

impl MeshSource<'_> {
    /// `losses` gets what is not drawn as the file has it.
    pub fn primitives(&self, losses: &mut BTreeSet<&'static str>) -> Result<Vec<(Finish, Primitive)>, String> {
        let positions = &self.object.positions;
        if self.is_plain() {
            let mut primitive = Primitive { positions: positions.clone(), ..Primitive::default() };
            primitive.mesh.triangles = self.object.triangles.iter().map(|triangle| triangle.corners).collect();
            return Ok(vec![(Finish::PLAIN, primitive)]);
        }
        let mut builders: BTreeMap<Finish, PrimitiveBuilder> = BTreeMap::new();
        for (number, triangle) in self.object.triangles.iter().enumerate() {
            let volume = self.volumes.iter().find(|volume| volume.triangles.contains(&number));
            let role = volume.map_or(Role::Printed, |volume| volume.role);
            losses.extend((role == Role::Negative).then_some("its negative volumes are not cut out"));
            if role != Role::Printed {
                continue;
            }
            let looks = self.looks(triangle, volume);
            losses.extend(looks.is_none().then_some("a triangle names a property that does not exist"));
            let looks = looks.unwrap_or_default();
            losses.extend(looks[0].is_flattened.then_some("of its layered properties, only the top texture is drawn"));
            let finish = Finish {
                texture: looks[0].texel.map(|(texture, _)| texture),
                // Some exporters write an alpha of 0 for an opaque colour.
                alpha: looks[0].color.map(|color| color.bytes()[3]).filter(|&alpha| alpha > 0).unwrap_or(u8::MAX),
                has_color: looks[0].color.is_some(),
            };
            let corners: [Corner; 3] = std::array::from_fn(|corner| Corner {
                position: triangle.corners[corner],
                normal: None,
                uv: looks[corner].texel.map(|(_, uv)| uv),
                color: looks[corner].color.map(|color| [0, 1, 2].map(|channel| color.0[channel] as f32)),
            });
            builders.entry(finish).or_default().add_polygon(&corners, positions)?;
        }
        let mut primitives = Vec::from_iter(builders.into_iter().map(|(finish, builder)| (finish, builder.primitive)));
        if !self.object.beams.is_empty() {
            losses.insert("the beams of its lattice are drawn as lines");
            let strokes = self.object.beams.clone();
            primitives
                .push((Finish::PLAIN, Primitive { positions: positions.clone(), strokes, ..Primitive::default() }));
        }
        Ok(primitives)
    }

    /// Most meshes have no colours, so their vertices can stay as they are.
    fn is_plain(&self) -> bool {
        let has_properties =
            self.object.property.is_some() || self.object.triangles.iter().any(|it| it.property.is_some());
        let is_sliced = !self.volumes.is_empty() || self.project.filament(1).is_some();
        !has_properties && !is_sliced && self.object.beams.is_empty()
    }

    /// For each corner. A slicer's paint counts for most, then the format's own properties, and then the filament.
    fn looks(&self, triangle: &Triangle, volume: Option<&Volume>) -> Option<[Appearance; 3]> {
        let painted = self.project.filament(triangle.extruder);
        if let Some(property) = triangle.property.or(self.object.property).filter(|_| painted.is_none()) {
            let [a, b, c] = property.entries.map(|entry| appearance(self.part, property.group, entry));
            return Some([a?, b?, c?]);
        }
        let color = painted.or(self.project.filament(volume.map_or(1, |volume| volume.extruder)));
        Some([Appearance { color, ..Appearance::default() }; 3])
    }
}
