//! Triangles as a reader found them: in full precision, and not yet checked.

use std::sync::Arc;

use glam::{DMat3, DMat4, DVec3, Vec3, Vec4};

use super::Look;
use crate::geometry::Mesh;
use crate::limits;

#[derive(Clone, Default)]
pub struct Soup {
    pub positions: Vec<DVec3>,
    /// Everything but the positions.
    pub mesh: Mesh,
    pub look: Arc<Look>,
}

pub fn check_count(triangles: u64) -> Result<(), String> {
    if triangles > limits::TRIANGLES {
        return Err(format!("its {triangles} triangles are past the limit of 20 million"));
    }
    Ok(())
}

impl Soup {
    fn check_index(&self, index: u32) -> Result<(), String> {
        if index as usize >= self.positions.len() {
            return Err(format!("the index {index} is out of range: there are {} vertices", self.positions.len()));
        }
        Ok(())
    }

    pub fn check(&self) -> Result<(), String> {
        self.mesh.triangles.as_flattened().iter().try_for_each(|&index| self.check_index(index))?;
        if let Some(position) = self.positions.iter().find(|position| !position.is_finite()) {
            return Err(format!("the position {position} is not finite"));
        }
        if self.positions.iter().any(|position| position.abs().max_element() > limits::MAGNITUDE) {
            return Err(format!("a position is past the limit of {:e}", limits::MAGNITUDE));
        }
        let attributes = self.mesh.attributes();
        if attributes.iter().any(|(floats, size)| !floats.is_empty() && floats.len() != size * self.positions.len()) {
            return Err("its vertex attributes differ in length".into());
        }
        Ok(())
    }

    /// Adds a face, which may be concave.
    pub fn add_polygon(&mut self, polygon: &[u32]) -> Result<(), String> {
        if let &[a, b, c] = polygon {
            self.mesh.triangles.push([a, b, c]);
            return Ok(());
        }
        polygon.iter().try_for_each(|&index| self.check_index(index))?;
        let Some(&first) = polygon.first() else { return Ok(()) };
        let point =
            |corner: usize| self.positions[polygon[corner % polygon.len()] as usize] - self.positions[first as usize];
        let normal: DVec3 = (0..polygon.len()).map(|corner| point(corner).cross(point(corner + 1))).sum();
        let turn = |corner: usize| (point(corner + 1) - point(corner)).cross(point(corner + 2) - point(corner + 1));
        let is_convex = (0..polygon.len()).all(|corner| turn(corner).dot(normal) > 0.0);
        let mut corners: Vec<usize> = Vec::new();
        if let Some(normal) = normal.try_normalize().filter(|_| !is_convex) {
            let (right, up) = normal.any_orthonormal_pair();
            let flat = (0..polygon.len()).map(|corner| [point(corner).dot(right), point(corner).dot(up)]);
            let mut found: Vec<u32> = Vec::new();
            earcut::Earcut::new().earcut(flat, &[], &mut found);
            corners.extend(found.iter().map(|&corner| corner as usize));
            for [a, b, c] in corners.as_chunks_mut().0 {
                if (point(*b) - point(*a)).cross(point(*c) - point(*a)).dot(normal) < 0.0 {
                    std::mem::swap(b, c);
                }
            }
        }
        if corners.is_empty() {
            corners.extend((2..polygon.len()).flat_map(|corner| [0, corner - 1, corner]));
        }
        self.mesh.triangles.extend(corners.as_chunks::<3>().0.iter().map(|corners| corners.map(|at| polygon[at])));
        Ok(())
    }

    /// Takes over another soup that has the same attributes.
    pub fn append(&mut self, other: Self) {
        let offset = self.positions.len() as u32;
        self.positions.extend(other.positions);
        self.mesh.normals.extend(other.mesh.normals);
        self.mesh.uvs.extend(other.mesh.uvs);
        self.mesh.colors.extend(other.mesh.colors);
        self.mesh.triangles.extend(other.mesh.triangles.iter().map(|triangle| triangle.map(|index| index + offset)));
    }

    pub fn transform(&mut self, transform: &DMat4) {
        let linear = DMat3::from_mat4(*transform);
        let for_normals = linear.inverse().transpose();
        let handedness = linear.determinant().signum() as f32;
        let turn = |matrix: DMat3, vector: Vec3| (matrix * vector.as_dvec3()).normalize_or_zero().as_vec3();
        for position in &mut self.positions {
            *position = transform.transform_point3(*position);
        }
        for normal in &mut self.mesh.normals {
            *normal = turn(for_normals, Vec3::from(*normal)).into();
        }
        for tangent in &mut self.mesh.tangents {
            *tangent = turn(linear, Vec4::from(*tangent).truncate()).extend(tangent[3] * handedness).into();
        }
        if handedness < 0.0 {
            self.mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
    }

    /// The corners of its triangles, each as often as it is used.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.mesh.triangles.as_flattened().iter().map(|&index| self.positions[index as usize])
    }

    /// The mesh round `centre`, without the triangles that have no area and the attributes that are not numbers.
    pub fn into_mesh(self, centre: DVec3) -> Mesh {
        let Self { positions, mut mesh, .. } = self;
        mesh.positions = positions.iter().map(|position| (*position - centre).as_vec3().into()).collect();
        let mut triangles = std::mem::take(&mut mesh.triangles);
        triangles.retain(|&triangle| mesh.face_normal(triangle) != Vec3::ZERO);
        mesh.triangles = triangles;

        // A stray vertex must not count when the camera frames the model.
        let mut used = vec![false; positions.len()];
        mesh.triangles.as_flattened().iter().for_each(|&index| used[index as usize] = true);
        if let Some(stand_in) = mesh.triangles.first().map(|triangle| mesh.positions[triangle[0] as usize]) {
            mesh.positions.iter_mut().zip(used).filter(|(_, used)| !used).for_each(|(stray, _)| *stray = stand_in);
        }
        let floats = mesh.uvs.as_flattened_mut().iter_mut().chain(mesh.colors.as_flattened_mut());
        let floats = floats.chain(mesh.more_uvs.as_flattened_mut());
        floats.filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        if !mesh.tangents.as_flattened().iter().all(|value| value.is_finite()) {
            mesh.tangents.clear();
        }
        mesh
    }
}
