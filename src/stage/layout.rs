//! Where each object stands in this frame, and the space that it sweeps over the whole animation.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::assets::Asset;
use super::loader::Loader;
use super::models::{self, Posed};
use super::time::FrameTime;
use crate::error::{Error, Result};
use crate::geometry::{BoundingShape, BoundingVolume, bounds, strokes};
use crate::limits;
use crate::model::PosedModel;
use crate::scene::{Material, Tables, UpAxis, rotation};

/// A fitted floor's side, in widths of what stands on it.
const FLOOR_SIZE: f64 = 2.0;
/// The same for a catcher, across which a soft shadow must have room to fade. There height counts in full.
const CATCHER_SIZE: f64 = 3.5;
/// The default SSAO radius, in diagonals of the objects' box.
const SSAO_RADIUS: f64 = 0.14;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ObjectKind {
    Torus,
    Model,
    Plane,
    ShadowCatcher,
}

pub struct Object<'a> {
    pub posed: Arc<Asset<PosedModel>>,
    pub material: &'a Material,
    pub placement: DAffine3,
    pub kind: ObjectKind,
    /// From a model file's space to the world, before any spin.
    pub from_file: DAffine3,
    /// The space that a clip moves it through, before any spin.
    pub animated_bounds: Option<BoundingVolume>,
    /// A plane's `fade`.
    pub border_fade: f64,
}

impl<'a> Object<'a> {
    fn new(kind: ObjectKind, posed: Arc<Asset<PosedModel>>, material: &'a Material, placement: DAffine3) -> Self {
        Self { posed, material, placement, kind, from_file: placement, animated_bounds: None, border_fade: 0.0 }
    }

    pub fn volume(&self) -> BoundingVolume {
        BoundingVolume::Placed(self.posed.value.bounding_shape.clone(), self.placement)
    }

    /// Without the strays or the ground plane, if it has any that the camera is to pass over.
    pub fn subject_volume(&self) -> Option<BoundingVolume> {
        Some(BoundingVolume::Placed(self.posed.value.subject_shape.clone()?, self.placement))
    }
}

pub struct SceneLayout<'a> {
    /// Tori, then meshes, then planes.
    pub objects: Vec<Object<'a>>,
    /// For each object, all the space that its subject sweeps through in the animation.
    pub swept: Vec<BoundingVolume>,
    /// The same, without the fitted floors, which may run out of the picture.
    pub framed: Vec<BoundingVolume>,
    /// The box round the tori and meshes at rest, or round the planes when there are none.
    subject: Option<[DVec3; 2]>,
    /// How many of the objects are tori and meshes.
    solids: usize,
}

impl SceneLayout<'_> {
    pub fn is_displaced(&self) -> bool {
        self.objects.iter().any(|object| object.material.vertex_shader.is_some())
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

pub fn arrange<'a>(tables: &'a Tables, time: FrameTime, loader: &mut Loader<'_>) -> Result<SceneLayout<'a>> {
    let mut objects = solids(tables, time.seconds, loader)?;
    let mut swept: Vec<BoundingVolume> = objects
        .iter()
        .map(|object| object.subject_volume().or(object.animated_bounds.clone()).unwrap_or(object.volume()))
        .collect();
    let subject = bounds(&swept);
    let solids = objects.len();

    let spin = tables.animation.as_ref().and_then(|animation| animation.spin).map_or(DVec3::ZERO, |spin| spin.get());
    if spin != DVec3::ZERO {
        let axis = DVec3::AXES.into_iter().find(|&axis| spin * axis == spin);
        for (object, volume) in objects.iter_mut().zip(&mut swept) {
            let pivot = match &object.animated_bounds {
                Some(BoundingVolume::Placed(_, placement)) => placement.translation,
                _ => object.placement.translation,
            };
            let turn = rotation(spin * time.phase);
            *volume = volume.swept(pivot, axis);
            object.placement.matrix3 = turn * object.placement.matrix3;
            object.placement.translation = pivot + turn * (object.placement.translation - pivot);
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
        let kind = if plane.catcher { ObjectKind::ShadowCatcher } else { ObjectKind::Plane };
        let object =
            Object { border_fade: plane.fade.0, ..Object::new(kind, loader.square()?, &plane.material, placement) };
        swept.push(object.volume());
        if !plane.fit || solids == 0 {
            framed.push(object.volume());
        }
        objects.push(object);
    }
    for object in objects.iter_mut().filter(|object| object.material.wireframe) {
        object.posed = loader.lines("wireframe", &object.posed, strokes::wireframe)?;
    }
    Ok(SceneLayout { subject: subject.or(bounds(&swept)), objects, swept, framed, solids })
}

/// The tori and meshes, before any spin.
fn solids<'a>(tables: &'a Tables, seconds: f64, loader: &mut Loader<'_>) -> Result<Vec<Object<'a>>> {
    let mut objects = Vec::new();
    let mut triangles = 0;
    for torus in &tables.torus {
        triangles += torus.triangles();
        let placement = DAffine3::from_mat3_translation(torus.linear(), torus.position.get());
        objects.push(Object::new(ObjectKind::Torus, loader.torus(torus)?, &torus.material, placement));
    }
    for mesh in &tables.mesh {
        let Posed { posed, animated_bounds } = models::load(mesh, seconds, loader)?;
        triangles += posed.value.triangles();
        if triangles > limits::TRIANGLES {
            return Err(Error::input(format!(
                "{} brings it to {triangles} triangles, past the limit of 20 million",
                mesh.source
            )));
        }
        let upright =
            if posed.value.up == UpAxis::Y { DMat3::from_cols(DVec3::X, DVec3::Z, -DVec3::Y) } else { DMat3::IDENTITY };
        let mut from_file = DAffine3::from_mat3_translation(mesh.linear() * upright, mesh.position.get());
        if mesh.normalize {
            from_file *= match &animated_bounds {
                Some(whole_clip) => normalization(&whole_clip.value.bounding_shape, whole_clip.value.centre),
                None => normalization(&posed.value.bounding_shape, posed.value.centre),
            };
        }
        let from = |centre: DVec3| from_file * DAffine3::from_translation(centre);
        let animated_bounds = animated_bounds.map(|animated_bounds| {
            BoundingVolume::Placed(animated_bounds.value.bounding_shape.clone(), from(animated_bounds.value.centre))
        });
        let placement = from(posed.value.centre);
        objects.push(Object {
            from_file,
            animated_bounds,
            ..Object::new(ObjectKind::Model, posed, &mesh.material, placement)
        });
    }
    Ok(objects)
}

/// Brings a shape that counts from `centre` to the origin, with a longest side of 1.
fn normalization(shape: &BoundingShape, centre: DVec3) -> DAffine3 {
    let [low, high] = bounds(&[BoundingVolume::Placed(shape.clone(), DAffine3::IDENTITY)]).unwrap_or_default();
    let scale = DAffine3::from_scale(DVec3::splat((high - low).max_element().recip()));
    scale * DAffine3::from_translation(-centre - low.midpoint(high))
}
