//! The positions, colours, texture coordinates and normals that an OBJ file's faces point to.

use glam::{DVec3, Vec3};

use super::faces::Corner;
use super::statements::{self, damaged, words};
use crate::model::{Primitive, UNPAINTED};

#[derive(Default)]
pub struct Vertices {
    positions: Vec<DVec3>,
    /// It ends with the last position that has a colour.
    colors: Vec<Option<Vec3>>,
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
            self.colors.resize(self.positions.len() - 1, None);
            self.colors.push(Some(DVec3::new(r, g, b).as_vec3()));
        }
        Some(())
    }

    pub fn count(&self) -> usize {
        self.positions.len()
    }

    /// A primitive with a vertex for each corner, and no faces yet.
    pub fn gather(&self, corners: &[Corner]) -> Result<Primitive, String> {
        let mut primitive = Primitive::default();
        for corner in corners {
            let position = self.positions.get(corner.position as usize);
            primitive.positions.push(*position.ok_or("a face's vertex index is out of range")?);
        }
        let uvs = pick(&self.uvs, corners.iter().map(Corner::uv));
        primitive.mesh.uvs = uvs.ok_or("a face's texture coordinate index is out of range")?;
        let normals = pick(&self.normals, corners.iter().map(Corner::normal));
        primitive.mesh.normals = normals.ok_or("a face's normal index is out of range")?;

        let colors = corners.iter().map(|corner| self.colors.get(corner.position as usize).copied().flatten());
        if let Some(brightest) = colors.clone().flatten().map(Vec3::max_element).reduce(f32::max) {
            let white = if brightest > 1.5 { 255.0 } else { 1.0 };
            primitive.mesh.colors = colors.map(|color| color.map_or(UNPAINTED, |it| (it / white).into())).collect();
        }
        Ok(primitive)
    }
}

/// An attribute for each corner, with zero for a corner that has none. It is empty if none has any, and None if an
/// index is out of range.
fn pick<T: Copy + Default>(all: &[T], indices: impl Iterator<Item = Option<u32>> + Clone) -> Option<Vec<T>> {
    if all.is_empty() || indices.clone().all(|index| index.is_none()) {
        return Some(Vec::new());
    }
    indices.map(|index| index.map_or(Some(T::default()), |index| all.get(index as usize).copied())).collect()
}

/// Windows prints a NaN or an infinity as `-nan(ind)`, `1.#QNAN`, `-1.#IND00` or `1.#INF00`.
fn number(word: &str) -> Option<f64> {
    let is_not_finite = || word.contains(".#") || word.to_ascii_lowercase().contains("nan(");
    word.parse().ok().or_else(|| is_not_finite().then_some(f64::NAN))
}

/// The first `N` numbers, padded with zeros, and how many there were.
fn numbers<const N: usize>(rest: &str) -> Option<([f64; N], usize)> {
    let (mut numbers, mut count) = ([0.0; N], 0);
    for (slot, word) in numbers.iter_mut().zip(words(rest)) {
        *slot = number(word)?;
        count += 1;
    }
    Some((numbers, count))
}
