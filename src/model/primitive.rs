//! Geometry with one material, as a reader found it: in full precision, and not yet checked.

use std::sync::Arc;

use glam::{DMat3, DMat4, DVec3, Vec3, Vec4};

use super::deformation::Deformation;
use super::triangulate::Polygon;
use super::{ImportedMaterial, Polygons};
use crate::geometry::normals::Smoothing;
use crate::geometry::{Mesh, strokes};
use crate::scene::NonNegative;
use crate::{limits, parallel};

#[derive(Clone, Default)]
pub struct Primitive {
    pub positions: Vec<DVec3>,
    /// Everything but the positions.
    pub mesh: Mesh,
    /// Empty, or an entry for each triangle.
    pub smoothing: Vec<Smoothing>,
    /// Lines, and points as lines from a vertex to itself. A primitive has these or triangles.
    pub strokes: Vec<[u32; 2]>,
    /// The edges that were added to cut polygons into triangles.
    pub diagonals: Vec<[u32; 2]>,
    pub deformation: Arc<Deformation>,
    pub material: Arc<ImportedMaterial>,
}

pub fn check_count(triangles: u64) -> Result<(), String> {
    if triangles > limits::TRIANGLES {
        return Err(format!("its {triangles} triangles are past the limit of 20 million"));
    }
    Ok(())
}

/// Transforms a normal or a tangent, and gives it unit length again. A normal needs the inverse transpose.
#[inline]
pub fn transform_direction(matrix: DMat3, direction: Vec3) -> Vec3 {
    (matrix * direction.as_dvec3()).normalize_or_zero().as_vec3()
}

fn mark_used(vertices: usize, indices: impl Iterator<Item = u32>) -> Vec<bool> {
    let mut used = vec![false; vertices];
    indices.for_each(|index| used[index as usize] = true);
    used
}

impl Primitive {
    /// One with no vertices, which is quicker to make than the default.
    pub fn bare(like: &Self) -> Self {
        let (deformation, material) = (like.deformation.clone(), like.material.clone());
        Self {
            positions: Vec::new(),
            mesh: Mesh::default(),
            smoothing: Vec::new(),
            strokes: Vec::new(),
            diagonals: Vec::new(),
            deformation,
            material,
        }
    }

    /// As many as it draws.
    pub fn triangles(&self) -> u64 {
        (self.mesh.triangles.len() + 2 * self.strokes.len()) as u64
    }

    fn indices(&self) -> impl Iterator<Item = u32> + Clone {
        self.mesh.triangles.as_flattened().iter().chain(self.strokes.as_flattened()).copied()
    }

    fn check_index(&self, index: u32) -> Result<(), String> {
        if index as usize >= self.positions.len() {
            return Err(format!("the index {index} is out of range: there are {} vertices", self.positions.len()));
        }
        Ok(())
    }

    pub fn check(&self) -> Result<(), String> {
        if self.triangles() > 0 {
            self.check_index(self.indices().fold(0, u32::max))?;
        }
        let is_sound = |position: &&DVec3| position.abs().cmple(DVec3::splat(limits::MAGNITUDE)).all();
        if let Some(position) = self.positions.iter().find(|position| !is_sound(position)) {
            return Err(match position.is_finite() {
                true => format!("a position is past the limit of {:e}", limits::MAGNITUDE),
                false => format!("the position {position} is not finite"),
            });
        }
        let attributes = self.mesh.attributes();
        if attributes.iter().any(|(floats, size)| !floats.is_empty() && floats.len() != size * self.positions.len()) {
            return Err("its vertex attributes differ in length".into());
        }
        Ok(())
    }

    /// For a primitive that has no faces yet.
    pub(super) fn add_polygons(&mut self, polygons: Polygons) -> Result<(), String> {
        match polygons.into_triangles() {
            Ok(triangles) => self.mesh.triangles = triangles,
            Err(polygons) => {
                for polygon in polygons.iter() {
                    self.add_polygon(polygon)?;
                }
            }
        }
        Ok(())
    }

    /// Adds a face, which may be concave.
    pub fn add_polygon(&mut self, polygon: &[u32]) -> Result<(), String> {
        self.add_polygon_with_holes(polygon, &[])
    }

    /// `holes` says where in `polygon` the corners of each hole begin.
    #[inline]
    pub fn add_polygon_with_holes(&mut self, polygon: &[u32], holes: &[u32]) -> Result<(), String> {
        if let &[a, b, c] = polygon {
            self.mesh.triangles.push([a, b, c]);
            return Ok(());
        }
        for &index in polygon {
            self.check_index(index)?;
        }
        let first = self.mesh.triangles.len();
        Polygon { positions: &self.positions, indices: polygon, holes }.triangulate(&mut self.mesh.triangles);
        strokes::add_diagonals(&self.mesh.triangles[first..], &mut self.diagonals);
        Ok(())
    }

    /// Takes over another primitive that has the same attributes.
    pub fn append(&mut self, other: Self) {
        if self.positions.is_empty() {
            *self = Self { deformation: self.deformation.clone(), material: self.material.clone(), ..other };
            return;
        }
        let offset = self.positions.len() as u32;
        self.positions.extend(other.positions);
        self.mesh.normals.extend(other.mesh.normals);
        self.mesh.uvs.extend(other.mesh.uvs);
        self.mesh.more_uvs.extend(other.mesh.more_uvs);
        self.mesh.tangents.extend(other.mesh.tangents);
        self.mesh.colors.extend(other.mesh.colors);
        self.mesh.alphas.extend(other.mesh.alphas);
        self.smoothing.extend(other.smoothing);
        self.strokes.extend(other.strokes.iter().map(|&[a, b]| [a + offset, b + offset]));
        self.diagonals.extend(other.diagonals.iter().map(|&[a, b]| [a + offset, b + offset]));
        self.mesh.triangles.extend(other.mesh.triangles.iter().map(|&[a, b, c]| [a + offset, b + offset, c + offset]));
    }

    pub fn transform(&mut self, transform: &DMat4) {
        let linear = DMat3::from_mat4(*transform);
        let for_normals = linear.inverse().transpose();
        let handedness = linear.determinant().signum() as f32;

        for position in &mut self.positions {
            *position = transform.transform_point3(*position);
        }
        for normal in &mut self.mesh.normals {
            *normal = transform_direction(for_normals, Vec3::from(*normal)).into();
        }
        for tangent in &mut self.mesh.tangents {
            *tangent =
                transform_direction(linear, Vec4::from(*tangent).truncate()).extend(tangent[3] * handedness).into();
        }
        if self.material.params.thickness().0 > 0.0 {
            let material = &mut Arc::make_mut(&mut self.material).params;
            material.thickness = Some(NonNegative(material.thickness().0 * linear.determinant().abs().cbrt()));
        }
        if handedness < 0.0 {
            for triangle in &mut self.mesh.triangles {
                triangle.swap(1, 2);
            }
        }
    }

    /// The corners of its triangles and strokes, each as often as it is used.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.indices().map(|index| self.positions[index as usize])
    }

    /// The same corners, each once.
    pub fn used_positions(&self) -> impl Iterator<Item = DVec3> {
        let used = mark_used(self.positions.len(), self.indices());
        self.positions.iter().zip(used).filter_map(|(&position, is_used)| is_used.then_some(position))
    }

    /// The mesh round `centre`, without the triangles that have no area and the attributes that are not numbers.
    /// Its smoothing and strokes are left in `self`, and suit that mesh.
    pub fn take_mesh(&mut self, centre: DVec3) -> Mesh {
        let mut mesh = std::mem::take(&mut self.mesh);
        let positions = std::mem::take(&mut self.positions);
        mesh.positions = parallel::from_fn(positions.len(), |vertex| (positions[vertex] - centre).as_vec3().into());
        drop(positions);
        let has_area = parallel::from_fn(mesh.triangles.len(), |index| mesh.has_area(mesh.triangles[index]));
        if has_area.contains(&false) {
            let (mut for_triangles, mut for_smoothing) = (has_area.iter(), has_area.iter());
            mesh.triangles.retain(|_| for_triangles.next() == Some(&true));
            self.smoothing.retain(|_| for_smoothing.next() == Some(&true));
        }

        hide_unused_vertices(&mut mesh);
        remove_non_finite_attributes(&mut mesh);
        mesh
    }
}

/// Moves each onto a vertex that is used, so that it does not count when the camera frames the model.
fn hide_unused_vertices(mesh: &mut Mesh) {
    let Some(&[first, ..]) = mesh.triangles.first() else { return };
    let used_position = mesh.positions[first as usize];
    let used = mark_used(mesh.positions.len(), mesh.triangles.as_flattened().iter().copied());
    for (position, is_used) in mesh.positions.iter_mut().zip(used) {
        if !is_used {
            *position = used_position;
        }
    }
}

fn remove_non_finite_attributes(mesh: &mut Mesh) {
    for floats in [
        mesh.uvs.as_flattened_mut(),
        mesh.colors.as_flattened_mut(),
        mesh.more_uvs.as_flattened_mut(),
        &mut mesh.alphas,
    ] {
        for value in floats {
            if !value.is_finite() {
                *value = 0.0;
            }
        }
    }
    if !mesh.tangents.as_flattened().iter().all(|value| value.is_finite()) {
        mesh.tangents.clear();
    }
}
