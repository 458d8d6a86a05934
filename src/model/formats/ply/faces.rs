//! A PLY file's faces, strips and edges.

use std::collections::BTreeMap;

use super::body::Body;
use super::header::Element;
use super::vertices::{ALPHA, RED, slot};
use crate::model::triangulate::strip_triangles;
use crate::model::{Polygons, Primitive};

/// What a negative index becomes. It parts strips, and is out of range anywhere else.
const BREAK: u32 = u32::MAX;

#[derive(Default)]
pub struct Faces {
    pub polygons: Polygons,
    /// By the number of the polygon, for those that have any.
    details: Vec<(usize, Details)>,
    pub edges: Vec<[u32; 2]>,
}

#[derive(Clone, Default)]
struct Details {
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

fn roles(element: &Element) -> Vec<Role> {
    let roles = element.properties.iter().map(|property| match (property.name.as_str(), slot(&property.name)) {
        ("vertex_indices" | "vertex_index", _) => Role::Corners,
        ("texcoord", _) if property.length.is_some() => Role::Uvs,
        ("texnumber", _) => Role::Texture,
        ("vertex1", _) => Role::End(0),
        ("vertex2", _) => Role::End(1),
        (_, Some(slot @ RED..ALPHA)) => Role::Channel { number: slot - RED, white: property.scalar.white() },
        _ => Role::Unused,
    });
    roles.collect()
}

impl Faces {
    /// An element of another kind is passed over.
    pub fn read(&mut self, element: &Element, body: &mut Body<'_>) -> Result<(), String> {
        let roles = roles(element);
        let mut corners = Vec::new();
        let has_only_corners = element.name == "face" && matches!(roles[..], [Role::Corners]);
        for _ in 0..element.count {
            if has_only_corners && let Some(triangle) = body.plain_triangle(element) {
                self.polygons.push(&triangle);
                continue;
            }
            let (mut details, mut ends) = (Details::default(), [None; 2]);
            corners.clear();
            body.read_item(element, |property, value| match roles[property] {
                Role::Corners => corners.push(if value >= 0.0 { value as u32 } else { BREAK }),
                Role::Channel { number, white } => {
                    details.color.get_or_insert([1.0; 3])[number] = (value / white) as f32;
                }
                Role::Uvs => details.uvs.push(value as f32),
                Role::Texture => details.texture = value as usize,
                Role::End(end) => ends[end] = Some(value as u32),
                Role::Unused => {}
            })?;
            match (element.name.as_str(), ends) {
                ("face", _) => self.add(&corners, details),
                ("tristrips", _) => {
                    for triangle in corners.split(|&corner| corner == BREAK).flat_map(strip_triangles) {
                        self.add(&triangle, Details { color: details.color, ..Details::default() });
                    }
                }
                ("edge", [Some(from), Some(to)]) => self.edges.push([from, to]),
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&mut self, corners: &[u32], details: Details) {
        if details.color.is_some() || !details.uvs.is_empty() || details.texture != 0 {
            self.details.push((self.polygons.len(), details));
        }
        self.polygons.push(corners);
    }

    /// A soup for each texture number.
    pub fn over(self, mut vertices: Primitive) -> Result<BTreeMap<usize, Primitive>, String> {
        const OUT_OF_RANGE: &str = "a face's vertex index is out of range";
        let has_colors = vertices.mesh.colors.is_empty() && self.details.iter().any(|(_, face)| face.color.is_some());
        let has_uvs = self.details.iter().any(|(_, face)| !face.uvs.is_empty());
        if !has_colors && !has_uvs {
            vertices.add_polygons(self.polygons)?;
            return Ok(BTreeMap::from([(0, vertices)]));
        }
        // Each face gets vertices of its own.
        let mut soups: BTreeMap<usize, Primitive> = BTreeMap::new();
        let mut all_details = self.details.into_iter().peekable();
        for (number, corners) in self.polygons.iter().enumerate() {
            let (_, details) = all_details.next_if(|(of, _)| *of == number).unwrap_or_default();
            let positions = corners.iter().map(|&corner| vertices.positions.get(corner as usize).copied());
            let positions = positions.collect::<Option<Vec<_>>>().ok_or(OUT_OF_RANGE)?;
            let mut own = Primitive { positions, mesh: vertices.mesh.select(corners), ..Primitive::bare(&vertices) };
            if has_colors {
                own.mesh.colors = vec![details.color.unwrap_or([1.0; 3]); corners.len()];
            }
            if has_uvs {
                own.mesh.uvs = details.uvs.as_chunks().0.to_vec();
                own.mesh.uvs.resize(corners.len(), [0.0; 2]);
            }
            own.add_polygon(&(0..corners.len() as u32).collect::<Vec<_>>())?;
            soups.entry(details.texture).or_default().append(own);
        }
        Ok(soups)
    }
}
