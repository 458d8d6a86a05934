//! An indexed triangle mesh.

use std::num::NonZeroU32;

use glam::{DVec3, Vec2, Vec3, Vec4};

/// Front faces wind counter-clockwise. An attribute is either empty or as long as `positions`.
#[derive(Clone, Default)]
pub struct Mesh {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    /// Two further sets, for the maps of a model that do not use the main one.
    pub more_uvs: Vec<[f32; 4]>,
    /// The direction in which s grows, and the sign that turns N × T into the direction in which t grows.
    pub tangents: Vec<[f32; 4]>,
    /// sRGB, from 0 to 1.
    pub colors: Vec<[f32; 3]>,
    pub alphas: Vec<f32>,
    pub triangles: Vec<[u32; 3]>,
    /// The edges of its polygons, if they have been asked for.
    pub edges: Vec<[u32; 2]>,
    /// Its triangles are points and lines, which the vertex shader widens. See `strokes.rs`.
    pub is_strokes: bool,
}

impl Mesh {
    pub const UV_SETS: usize = 3;

    /// A square of side 1 in z = 0, facing +Z, with s along X and t along Y.
    pub fn unit_square() -> Self {
        let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
        Self {
            positions: corners.map(|corner| (corner - 0.5).extend(0.0).into()).into(),
            normals: vec![Vec3::Z.into(); 4],
            uvs: corners.map(Into::into).into(),
            tangents: vec![Vec4::new(1.0, 0.0, 0.0, 1.0).into(); 4],
            triangles: vec![[0, 1, 2], [0, 2, 3]],
            ..Self::default()
        }
    }

    /// A vertex's texture coordinates in one of its sets.
    pub fn uv(&self, set: usize, vertex: usize) -> Vec2 {
        match set {
            0 => self.uvs[vertex].into(),
            _ => Vec2::from_slice(&self.more_uvs[vertex][2 * (set - 1)..]),
        }
    }

    #[inline]
    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        let point = |corner: usize| self.positions[triangle[corner] as usize].into();
        [point(0), point(1), point(2)]
    }

    /// The triangle's unit normal, or zero if it has no area. In f64, so that tiny triangles keep theirs.
    #[inline]
    pub fn face_normal(&self, triangle: [u32; 3]) -> Vec3 {
        self.edge_product(triangle).normalize_or_zero().as_vec3()
    }

    pub fn has_area(&self, triangle: [u32; 3]) -> bool {
        self.edge_product(triangle).length_squared().is_normal()
    }

    #[inline]
    fn edge_product(&self, triangle: [u32; 3]) -> DVec3 {
        let [a, b, c] = self.corners(triangle);
        (b.as_dvec3() - a.as_dvec3()).cross(c.as_dvec3() - a.as_dvec3())
    }

    /// Each attribute's floats and how many make one value, in the order of the shaders' locations.
    pub fn attributes(&self) -> [(&[f32], usize); 7] {
        [
            (self.positions.as_flattened(), 3),
            (self.normals.as_flattened(), 3),
            (self.uvs.as_flattened(), 2),
            (self.tangents.as_flattened(), 4),
            (self.colors.as_flattened(), 3),
            (self.more_uvs.as_flattened(), 4),
            (&self.alphas, 1),
        ]
    }

    pub fn bytes(&self) -> usize {
        self.attributes().iter().map(|(floats, _)| size_of_val(*floats)).sum::<usize>()
            + size_of_val(&self.triangles[..])
    }

    /// A mesh of these vertices, in this order, with no triangles.
    pub fn select(&self, vertices: &[u32]) -> Self {
        fn pick<T: Copy>(attribute: &[T], vertices: &[u32]) -> Vec<T> {
            vertices.iter().map_while(|&vertex| attribute.get(vertex as usize).copied()).collect()
        }
        Self {
            positions: pick(&self.positions, vertices),
            normals: pick(&self.normals, vertices),
            uvs: pick(&self.uvs, vertices),
            more_uvs: pick(&self.more_uvs, vertices),
            tangents: pick(&self.tangents, vertices),
            colors: pick(&self.colors, vertices),
            alphas: pick(&self.alphas, vertices),
            ..Self::default()
        }
    }

    /// Gives every triangle corner a value, splitting the vertices whose corners disagree.
    /// Returns the value of each vertex.
    pub fn split_by<T: Copy + PartialEq + Default>(&mut self, mut value_at: impl FnMut(usize, usize) -> T) -> Vec<T> {
        let values = (0..3 * self.triangles.len()).map(|corner| (corner, value_at(corner / 3, corner % 3)));
        self.split_at(values).into_iter().map(Option::unwrap_or_default).collect()
    }

    /// The same for only some corners, which are numbered three to a triangle.
    pub fn split_at<T: Copy + PartialEq>(&mut self, corners: impl Iterator<Item = (usize, T)>) -> Vec<Option<T>> {
        /// Bounds the search at the tip of a cone, where every corner differs.
        const MAX_COMPARED: usize = 16;
        let mut values: Vec<Option<T>> = vec![None; self.positions.len()];
        // No copy is vertex 0.
        let mut next_copy: Vec<Option<NonZeroU32>> = vec![None; self.positions.len()];
        for (corner, value) in corners {
            let first = self.triangles.as_flattened()[corner];
            values[first as usize].get_or_insert(value);
            let copies = std::iter::successors(Some(first), |&copy| next_copy[copy as usize].map(NonZeroU32::get));
            let found = copies.take(MAX_COMPARED).find(|&copy| values[copy as usize] == Some(value));
            self.triangles.as_flattened_mut()[corner] = if let Some(copy) = found {
                copy
            } else {
                let copy = self.duplicate(first as usize);
                values.push(Some(value));
                let rest = std::mem::replace(&mut next_copy[first as usize], NonZeroU32::new(copy));
                next_copy.push(rest);
                copy
            };
        }
        values
    }

    fn duplicate(&mut self, vertex: usize) -> u32 {
        fn copy<T: Copy>(attribute: &mut Vec<T>, vertex: usize) {
            attribute.extend(attribute.get(vertex).copied());
        }
        copy(&mut self.positions, vertex);
        copy(&mut self.normals, vertex);
        copy(&mut self.uvs, vertex);
        copy(&mut self.more_uvs, vertex);
        copy(&mut self.tangents, vertex);
        copy(&mut self.colors, vertex);
        copy(&mut self.alphas, vertex);
        self.positions.len() as u32 - 1
    }
}
