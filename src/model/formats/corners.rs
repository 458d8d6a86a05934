//! Builds a primitive from faces whose corners have attributes of their own, as FBX, Collada and 3MF store them.

use foldhash::HashMap;
use glam::DVec3;

use crate::model::{Primitive, UNPAINTED};

/// Bounds the search at the tip of a cone, where every corner differs.
const MAX_COMPARED: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Corner {
    /// An index into the file's positions.
    pub position: u32,
    pub normal: Option<[f32; 3]>,
    pub uv: Option<[f32; 2]>,
    /// sRGB.
    pub color: Option<[f32; 3]>,
}

/// Corners that agree in everything become one vertex.
#[derive(Default)]
pub struct PrimitiveBuilder {
    pub primitive: Primitive,
    /// For each vertex, the index of its position in the file.
    pub sources: Vec<u32>,
    /// The last vertex that was made for each position, and for each vertex the one before it at the same position.
    latest: HashMap<u32, u32>,
    earlier: Vec<Option<u32>>,
    polygon: Vec<u32>,
}

impl PrimitiveBuilder {
    /// Adds a face of three corners or more.
    pub fn add_polygon(&mut self, corners: &[Corner], positions: &[DVec3]) -> Result<(), String> {
        self.add_polygon_with_holes(corners, &[], positions)
    }

    /// The outline's corners come first. `holes` says where those of each hole begin.
    pub fn add_polygon_with_holes(
        &mut self,
        corners: &[Corner],
        holes: &[u32],
        positions: &[DVec3],
    ) -> Result<(), String> {
        let mut polygon = std::mem::take(&mut self.polygon);
        polygon.clear();
        for corner in corners {
            polygon.push(self.vertex(corner, positions)?);
        }
        self.primitive.add_polygon_with_holes(&polygon, holes)?;
        self.polygon = polygon;
        Ok(())
    }

    pub fn add_line(&mut self, [from, to]: [&Corner; 2], positions: &[DVec3]) -> Result<(), String> {
        let ends = [self.vertex(from, positions)?, self.vertex(to, positions)?];
        self.primitive.strokes.push(ends);
        Ok(())
    }

    fn vertex(&mut self, corner: &Corner, positions: &[DVec3]) -> Result<u32, String> {
        let latest = self.latest.get(&corner.position).copied();
        let at_this_position = std::iter::successors(latest, |&vertex| self.earlier[vertex as usize]);
        if let Some(known) = at_this_position.take(MAX_COMPARED).find(|&vertex| self.agrees(vertex as usize, corner)) {
            return Ok(known);
        }
        let Some(&position) = positions.get(corner.position as usize) else {
            return Err(format!(
                "the index {} is out of range: there are {} vertices",
                corner.position,
                positions.len()
            ));
        };
        let (vertex, mesh) = (self.sources.len(), &mut self.primitive.mesh);
        push_attribute(&mut mesh.normals, vertex, corner.normal, [0.0; 3]);
        push_attribute(&mut mesh.uvs, vertex, corner.uv, [0.0; 2]);
        push_attribute(&mut mesh.colors, vertex, corner.color, UNPAINTED);
        self.primitive.positions.push(position);
        self.sources.push(corner.position);
        self.earlier.push(latest);
        self.latest.insert(corner.position, vertex as u32);
        Ok(vertex as u32)
    }

    fn agrees(&self, vertex: usize, corner: &Corner) -> bool {
        let mesh = &self.primitive.mesh;
        mesh.normals.get(vertex) == corner.normal.as_ref()
            && mesh.uvs.get(vertex) == corner.uv.as_ref()
            && mesh.colors.get(vertex) == corner.color.as_ref()
    }
}

/// An attribute stays empty until some vertex has it. From then on, those that lack it get `filler`.
fn push_attribute<T: Copy>(attribute: &mut Vec<T>, vertex: usize, value: Option<T>, filler: T) {
    if value.is_some() || !attribute.is_empty() {
        attribute.resize(vertex, filler);
        attribute.push(value.unwrap_or(filler));
    }
}
