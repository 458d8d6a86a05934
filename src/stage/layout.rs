//! Where each object stands in this frame, and the space that it sweeps over the whole animation.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::Asset;
use super::loader::Loader;
use super::pose::Needs;
use crate::error::{Error, Result};
use crate::geometry::{Figure, Hull, bounds};
use crate::limits;
use crate::scene::{Material, Pass, Tables, UpAxis, rotation};

/// A fitted floor's side, in widths of what stands on it.
const FLOOR_SIZE: f64 = 2.0;
/// The same for a catcher, across which a soft shadow must have room to fade. There height counts in full.
const CATCHER_SIZE: f64 = 3.5;
/// The default SSAO radius, in diagonals of the objects' box.
const SSAO_RADIUS: f64 = 0.14;

pub struct Object<'a> {
    pub figure: Arc<Asset<Figure>>,
    pub material: &'a Material,
    pub placement: DAffine3,
    /// Its backs can never be seen from outside.
    pub is_closed: bool,
    pub is_catcher: bool,
}

impl Object<'_> {
    pub fn hull(&self) -> Hull {
        Hull::Placed(self.figure.value.outline.clone(), self.placement)
    }
}

pub struct Arrangement<'a> {
    /// Tori, then meshes, then planes.
    pub objects: Vec<Object<'a>>,
    /// For each object, all the space that it sweeps through in the animation.
    pub swept: Vec<Hull>,
    /// The same, without the fitted floors, which may run out of the picture.
    pub framed: Vec<Hull>,
    /// The box round the tori and meshes at rest, or round the planes when there are none.
    subject: Option<[DVec3; 2]>,
    /// How many of the objects are tori and meshes.
    solids: usize,
}

impl Arrangement<'_> {
    pub fn is_displaced(&self) -> bool {
        self.objects.iter().any(|object| object.material.vertex_shader.is_some())
    }

    /// Which of the objects are planes.
    pub fn planes(&self) -> std::ops::Range<usize> {
        self.solids..self.objects.len()
    }

    pub fn ssao_radius(&self) -> f64 {
        self.subject.map_or(1.0, |[low, high]| SSAO_RADIUS * low.distance(high))
    }

    /// The middle of the space that the tori and meshes sweep, or the planes when there are none.
    pub fn centre(&self) -> DVec3 {
        let swept = if self.solids > 0 { &self.swept[..self.solids] } else { &self.swept };
        bounds(swept).map_or(DVec3::ZERO, |[low, high]| low.midpoint(high))
    }
}

pub fn arrange<'a>(tables: &'a Tables, phase: f64, loader: &mut Loader<'_>) -> Result<Arrangement<'a>> {
    let mut objects = solids(tables, loader)?;
    let mut swept: Vec<Hull> = objects.iter().map(Object::hull).collect();
    let subject = bounds(&swept);
    let solids = objects.len();

    let spin = tables.animation.as_ref().and_then(|animation| animation.spin).map_or(DVec3::ZERO, |spin| spin.get());
    if spin != DVec3::ZERO {
        let axis = DVec3::AXES.into_iter().find(|&axis| spin * axis == spin);
        for (object, hull) in objects.iter_mut().zip(&mut swept) {
            *hull = hull.swept(object.placement.translation, axis);
            object.placement.matrix3 = rotation(spin * phase) * object.placement.matrix3;
        }
    }

    let footprint = bounds(&swept);
    let mut framed = swept.clone();
    for plane in &tables.plane {
        let (mut size, mut position) = (plane.size.0, plane.position.get());
        if let Some([low, high]) = footprint.filter(|_| plane.fit) {
            size = match plane.catcher {
                true => CATCHER_SIZE * (high - low).max_element(),
                false => FLOOR_SIZE * ((high - low) * DVec3::new(1.0, 1.0, 0.5)).max_element(),
            };
            // A hair lower, so that a flat model does not fight the floor for depth.
            position += low.midpoint(high).with_z(low.z - 1e-4 * size);
        }
        let placement = DAffine3::from_mat3_translation(plane.linear() * size, position);
        let object = Object {
            figure: loader.square()?,
            material: &plane.material,
            placement,
            is_closed: false,
            is_catcher: plane.catcher,
        };
        swept.push(object.hull());
        if !plane.fit || solids == 0 {
            framed.push(object.hull());
        }
        objects.push(object);
    }
    Ok(Arrangement { subject: subject.or(bounds(&swept)), objects, swept, framed, solids })
}

/// The tori and meshes at rest.
fn solids<'a>(tables: &'a Tables, loader: &mut Loader<'_>) -> Result<Vec<Object<'a>>> {
    let mut objects = Vec::new();
    let mut triangles = 0;
    for torus in &tables.torus {
        triangles += torus.triangles();
        let placement = DAffine3::from_mat3_translation(torus.linear(), torus.position.get());
        objects.push(Object {
            figure: loader.torus(torus)?,
            material: &torus.material,
            placement,
            is_closed: true,
            is_catcher: false,
        });
    }
    for mesh in &tables.mesh {
        let material = &mesh.material;
        let needs = Needs {
            uvs: material.stripes.is_some() || material.maps().next().is_some() || tables.image.pass == Pass::Uv,
            tangents: material.normal_map.is_some() || material.has_own_shader(),
        };
        let figure = loader.model(&mesh.source, needs)?;
        triangles += figure.value.triangles();
        if triangles > limits::TRIANGLES {
            return Err(Error::input(format!(
                "{} brings it to {triangles} triangles, past the limit of 20 million",
                mesh.source
            )));
        }
        let upright =
            if mesh.up == Some(UpAxis::Y) { DMat3::from_cols(DVec3::X, DVec3::Z, -DVec3::Y) } else { DMat3::IDENTITY };
        let placement = DAffine3::from_mat3_translation(mesh.linear() * upright, mesh.position.get())
            * DAffine3::from_translation(figure.value.centre);
        objects.push(Object { figure, material, placement, is_closed: false, is_catcher: false });
    }
    Ok(objects)
}
