//! A PLY file's faces, strips and edges.

use std::collections::BTreeMap;

use super::body::Body;
use super::header::{Element, Property};
use super::vertices::{ALPHA, RED, slot};
use crate::model::triangulate::strip_triangles;
use crate::model::{Polygons, Primitive};

/// What a negative index becomes. It parts strips, and is out of range anywhere else.
const PRIMITIVE_RESTART: u32 = u32::MAX;

#[derive(Default)]
pub struct Faces {
    pub polygons: Polygons,
    /// By the number of the polygon, for those that have any.
    attributes: Vec<(usize, FaceAttributes)>,
    pub edges: Vec<[u32; 2]>,
}

#[derive(Clone, Default)]
struct FaceAttributes {
    color: Option<[f32; 3]>,
    /// Two for each corner.
    uvs: Vec<f32>,
    texture: usize,
}

#[derive(Clone, Copy)]
enum Role {
    Corners,
    Channel { number: usize, white: f64 },
    Uvs,
    Texture,
    End(usize),
    Unused,
}

fn role(property: &Property) -> Role {
    match (property.name.as_str(), slot(&property.name)) {
        ("vertex_indices" | "vertex_index", _) => Role::Corners,
        ("texcoord", _) if property.length.is_some() => Role::Uvs,
        ("texnumber", _) => Role::Texture,
        ("vertex1", _) => Role::End(0),
        ("vertex2", _) => Role::End(1),
        (_, Some(slot @ RED..ALPHA)) => Role::Channel { number: slot - RED, white: property.scalar.white() },
        _ => Role::Unused,
    }
}

impl Faces {
    /// An element of another kind is passed over.
    pub fn read(&mut self, element: &Element, body: &mut Body<'_>) -> Result<(), String> {
        let roles: Vec<Role> = element.properties.iter().map(role).collect();
        let mut corners = Vec::new();
        let has_only_corners = element.name == "face" && matches!(roles[..], [Role::Corners]);
        for _ in 0..element.count {
            if has_only_corners && let Some(triangle) = body.plain_triangle(element) {
                self.polygons.push(&triangle);
                continue;
            }
            let (mut attributes, mut ends) = (FaceAttributes::default(), [None; 2]);
            corners.clear();
            body.read_item(element, |property, value| match roles[property] {
                Role::Corners => corners.push(if value >= 0.0 { value as u32 } else { PRIMITIVE_RESTART }),
                Role::Channel { number, white } => {
                    attributes.color.get_or_insert([1.0; 3])[number] = (value / white) as f32;
                }
                Role::Uvs => attributes.uvs.push(value as f32),
                Role::Texture => attributes.texture = value as usize,
                Role::End(end) => ends[end] = Some(value as u32),
                Role::Unused => {}
            })?;
            match (element.name.as_str(), ends) {
                ("face", _) => self.add(&corners, attributes),
                ("tristrips", _) => {
                    for triangle in corners.split(|&corner| corner == PRIMITIVE_RESTART).flat_map(strip_triangles) {
                        self.add(&triangle, FaceAttributes { color: attributes.color, ..FaceAttributes::default() });
                    }
                }
                ("edge", [Some(from), Some(to)]) => self.edges.push([from, to]),
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&mut self, corners: &[u32], attributes: FaceAttributes) {
        if attributes.color.is_some() || !attributes.uvs.is_empty() || attributes.texture != 0 {
            self.attributes.push((self.polygons.len(), attributes));
        }
        self.polygons.push(corners);
    }

    /// A primitive for each texture number.
    pub fn into_primitives(self, mut vertices: Primitive) -> Result<BTreeMap<usize, Primitive>, String> {
        const OUT_OF_RANGE: &str = "a face's vertex index is out of range";
        let has_colors =
            vertices.mesh.colors.is_empty() && self.attributes.iter().any(|(_, face)| face.color.is_some());
        let has_uvs = self.attributes.iter().any(|(_, face)| !face.uvs.is_empty());
        if !has_colors && !has_uvs {
            vertices.add_polygons(self.polygons)?;
            return Ok(BTreeMap::from([(0, vertices)]));
        }
        // Each face gets vertices of its own.
        let mut primitives: BTreeMap<usize, Primitive> = BTreeMap::new();
        let mut all_attributes = self.attributes.into_iter().peekable();
        for (number, corners) in self.polygons.iter().enumerate() {
            let (_, attributes) = all_attributes.next_if(|(of, _)| *of == number).unwrap_or_default();
            let positions = corners.iter().map(|&corner| vertices.positions.get(corner as usize).copied());
            let positions = positions.collect::<Option<Vec<_>>>().ok_or(OUT_OF_RANGE)?;
            let mut own = Primitive { positions, mesh: vertices.mesh.select(corners), ..Primitive::bare(&vertices) };
            if has_colors {
                own.mesh.colors = vec![attributes.color.unwrap_or([1.0; 3]); corners.len()];
            }
            if has_uvs {
                own.mesh.uvs = attributes.uvs.as_chunks().0.to_vec();
                own.mesh.uvs.resize(corners.len(), [0.0; 2]);
            }
            own.add_polygon(&(0..corners.len() as u32).collect::<Vec<_>>())?;
            primitives.entry(attributes.texture).or_default().append(own);
        }
        Ok(primitives)
    }
}
