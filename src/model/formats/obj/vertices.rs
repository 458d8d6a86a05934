//! The positions, colours, texture coordinates and normals that an OBJ file's faces point to.

use glam::DVec3;

use super::faces::Corner;
use super::statements::{self, damaged, words};
use crate::model::Primitive;

#[derive(Default)]
pub struct Vertices {
    positions: Vec<DVec3>,
    colors: Vec<DVec3>,
    uvs: Vec<[f32; 2]>,
    normals: Vec<[f32; 3]>,
}

impl Vertices {
    pub fn read(text: &str) -> Result<Self, String> {
        let mut all = Self::default();
        statements::for_each(text, |keyword, rest| all.add(keyword, rest).ok_or_else(|| damaged(keyword, rest)))?;
        Ok(all)
    }

    /// None if the statement is damaged.
    fn add(&mut self, keyword: &str, rest: &str) -> Option<()> {
        match keyword {
            "v" => self.add_position(rest)?,
            "vt" => {
                let ([s, t], 1..) = numbers(rest)? else { return None };
                self.uvs.push([s as f32, t as f32]);
            }
            "vn" => {
                let (normal, 3) = numbers(rest)? else { return None };
                self.normals.push(DVec3::from_array(normal).as_vec3().into());
            }
            _ => {}
        }
        Some(())
    }

    /// A fourth number alone divides the position. Three more are a colour, and an alpha after those is passed over.
    fn add_position(&mut self, rest: &str) -> Option<()> {
        let ([x, y, z, r, g, b], count) = numbers(rest)?;
        let position = DVec3::new(x, y, z);
        match count {
            3 | 6 => self.positions.push(position),
            4 if r != 0.0 => self.positions.push(position / r),
            _ => return None,
        }
        if count == 6 {
            self.colors.push(DVec3::new(r, g, b));
        }
        Some(())
    }

    /// A primitive with a vertex for each corner, and no faces yet.
    pub fn gather(&self, corners: &[Corner]) -> Result<Primitive, String> {
        /// Empty if the file has none at all.
        fn pick<T: Copy>(all: &[T], indices: impl Iterator<Item = u32>, fault: &str) -> Result<Vec<T>, String> {
            if all.is_empty() {
                return Ok(Vec::new());
            }
            let mut picked = Vec::new();
            for index in indices {
                picked.push(*all.get(index as usize).ok_or(fault)?);
            }
            Ok(picked)
        }
        const OUT_OF_RANGE: &str = "a face's vertex index is out of range";
        if self.positions.is_empty() {
            return Err(OUT_OF_RANGE.into());
        }
        let positions = || corners.iter().map(|corner| corner.position);
        let (uvs, normals) = (corners.iter().filter_map(Corner::uv), corners.iter().filter_map(Corner::normal));
        let mut primitive =
            Primitive { positions: pick(&self.positions, positions(), OUT_OF_RANGE)?, ..Primitive::default() };
        primitive.mesh.uvs = pick(&self.uvs, uvs, "a face's texture coordinate index is out of range")?;
        primitive.mesh.normals = pick(&self.normals, normals, "a face's normal index is out of range")?;
        let colors = pick(&self.colors, positions(), "only some of its vertices have colours")?;
        let scale = if colors.iter().any(|color| color.max_element() > 1.5) { 1.0 / 255.0 } else { 1.0 };
        primitive.mesh.colors = colors.iter().map(|color| (color * scale).as_vec3().into()).collect();
        Ok(primitive)
    }
}

/// The first `N` numbers, padded with zeros, and how many there were.
fn numbers<const N: usize>(rest: &str) -> Option<([f64; N], usize)> {
    let (mut numbers, mut count) = ([0.0; N], 0);
    for (number, word) in numbers.iter_mut().zip(words(rest)) {
        *number = word.parse().ok()?;
        count += 1;
    }
    Some((numbers, count))
}
