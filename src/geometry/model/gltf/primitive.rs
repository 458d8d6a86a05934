//! One primitive's vertices and triangles.

use glam::{Vec2, Vec3};

use super::accessor::Elements;
use super::data::Data;
use super::json::{Primitive, Root, invalid};
use super::material::{Appearance, UvSource};
use crate::geometry::model::Soup;
use crate::srgb;

const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

impl Primitive {
    fn mode(&self) -> u32 {
        self.mode.unwrap_or(TRIANGLES)
    }

    pub fn has_faces(&self) -> bool {
        (TRIANGLES..=TRIANGLE_FAN).contains(&self.mode())
    }

    /// As many as it claims, before any is read.
    pub fn triangles(&self, root: &Root) -> u64 {
        let list = self.indices.or(self.attributes.get("POSITION").copied());
        let corners = list.and_then(|list| root.accessors.get(list)).map_or(0, |accessor| accessor.count as u64);
        if self.mode() == TRIANGLES { corners / 3 } else { corners }
    }
}

pub fn read(primitive: &Primitive, appearance: &Appearance, data: &Data<'_>) -> Result<Soup, String> {
    let attribute = |name: &str, least_width: usize| {
        let Some(&index) = primitive.attributes.get(name) else { return Ok(None) };
        let elements = Elements::new(data, index)?;
        if elements.width < least_width {
            return Err(invalid(format!("{name} has too few components")));
        }
        Ok(Some(elements))
    };
    // Whole-number colours and coordinates are fractions, even where an exporter forgot to say so.
    let fractions = |name: &str, least_width: usize| -> Result<_, String> {
        let mut elements = attribute(name, least_width)?;
        elements.iter_mut().for_each(|elements| elements.is_normalized = true);
        Ok(elements)
    };
    let uvs = |source: &UvSource| -> Result<Vec<[f32; 2]>, String> {
        let Some(elements) = fractions(&format!("TEXCOORD_{}", source.number), 2)? else { return Ok(Vec::new()) };
        let placed = elements.all_floats().map(|uv| source.transform.transform_point2(Vec2::from(uv)));
        // glTF counts v from the top.
        Ok(placed.map(|uv| [uv.x, 1.0 - uv.y]).collect())
    };

    let positions = attribute("POSITION", 3)?.ok_or("a primitive has no positions")?;
    let positions = positions.all_floats().map(|position| Vec3::from(position).as_dvec3()).collect();
    let mut soup = Soup { positions, look: appearance.look.clone(), ..Soup::default() };
    let mesh = &mut soup.mesh;
    if let Some(normals) = attribute("NORMAL", 3)? {
        mesh.normals = normals.all_floats().map(unit).collect();
    }
    if let Some(tangents) = attribute("TANGENT", 4)? {
        let with_unit_length = |[x, y, z, w]: [f32; 4]| Vec3::from(unit([x, y, z])).extend(w).to_array();
        mesh.tangents = tangents.all_floats().map(with_unit_length).collect();
    }
    if let Some(colors) = fractions("COLOR_0", 3)? {
        mesh.colors = colors.all_floats().map(|light: [f32; 3]| light.map(srgb::encode)).collect();
    }
    mesh.uvs = uvs(&appearance.uv_sets[0])?;
    for (index, source) in appearance.uv_sets[1..].iter().enumerate() {
        mesh.more_uvs.resize(soup.positions.len(), [0.0; 4]);
        // A set that the file lacks is stood in for by the main one.
        let own = uvs(source)?;
        for (both, uv) in mesh.more_uvs.iter_mut().zip(if own.is_empty() { &mesh.uvs } else { &own }) {
            both[2 * index..][..2].copy_from_slice(uv);
        }
    }

    let indices = match primitive.indices {
        Some(indices) => Elements::new(data, indices)?.indices(),
        None => (0..soup.positions.len() as u32).collect(),
    };
    mesh.triangles = triangles(primitive.mode(), &indices);
    Ok(soup)
}

fn unit(vector: [f32; 3]) -> [f32; 3] {
    Vec3::from(vector).as_dvec3().normalize_or_zero().as_vec3().into()
}

fn triangles(mode: u32, indices: &[u32]) -> Vec<[u32; 3]> {
    let ends = 2..indices.len();
    match mode {
        // Every other triangle of a strip is turned over, so that all wind one way.
        TRIANGLE_STRIP => ends.map(|i| [indices[i - 2 + i % 2], indices[i - 1 - i % 2], indices[i]]).collect(),
        TRIANGLE_FAN => ends.map(|i| [indices[0], indices[i - 1], indices[i]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    }
}
