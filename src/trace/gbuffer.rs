//! The camera's rays: what it sees in each texel. They are traced too, so that the result does not depend on the driver.

use glam::{Affine3A, UVec2, Vec2, Vec3, Vec3A};

use super::accel::{Hit, Ray};
use super::part::Part;
use super::surface::{Receiver, Surface};
use super::tracer::Tracer;
use crate::scene::Projection;
use crate::stage::View;

/// A surface that is less opaque than this goes into the front layer, because what lies behind it shows too.
const NEARLY_OPAQUE: f32 = 0.85;
/// One that is less opaque than this is left out.
const NEARLY_CLEAR: f32 = 0.05;

pub struct Camera {
    /// Into the world, from a view space whose unit is the world's.
    rotation: Affine3A,
    is_perspective: bool,
    /// View x and y at the corner of the first texel, and their step for each texel; in perspective, at depth 1.
    corner: Vec2,
    step: Vec2,
    depths: [f32; 2],
}

impl Camera {
    pub fn new(view: &View, from_view: glam::DAffine3, size: [u32; 2]) -> Self {
        let scale = from_view.matrix3.x_axis.length();
        let is_perspective = view.projection_kind == Projection::Perspective;
        let half = view.half_size * if is_perspective { 1.0 } else { scale };
        Self {
            rotation: glam::DAffine3::from_mat3(from_view.matrix3 / scale).as_affine3a(),
            is_perspective,
            corner: (-half * (1.0 + view.principal_point)).as_vec2(),
            step: (2.0 * half / UVec2::from(size).as_dvec2()).as_vec2(),
            depths: [view.near, view.far].map(|depth| (depth * scale) as f32),
        }
    }

    /// Through a place that is given in texels.
    #[inline]
    pub fn ray(&self, place: Vec2) -> Ray {
        let across = self.corner + self.step * place;
        let (origin, toward) = match self.is_perspective {
            true => (Vec3A::ZERO, Vec3A::new(across.x, across.y, -1.0)),
            false => (Vec3A::new(across.x, across.y, 0.0), Vec3A::NEG_Z),
        };
        let length = toward.length();
        Ray {
            origin: self.rotation.transform_vector3a(origin),
            direction: self.rotation.transform_vector3a(toward / length),
            start: self.depths[0] * length,
            end: self.depths[1] * length,
        }
    }

    /// The width of a texel at a distance.
    #[inline]
    pub fn width_at(&self, distance: f32) -> f32 {
        self.step.y * if self.is_perspective { distance } else { 1.0 }
    }
}

/// A point that the camera sees.
#[derive(Clone, Copy)]
pub struct Point {
    /// Just clear of the surface, where its rays start.
    pub position: Vec3,
    pub normal: Vec3,
    pub face_normal: Vec3,
    pub texel: [u32; 2],
    /// Of its texel, in the world.
    pub width: f32,
    pub hit: Hit,
    pub metallic: f32,
    pub roughness: f32,
    /// See [`Surface::matte_albedo`].
    pub albedo: f32,
}

impl Point {
    /// As if the surface were white and matte.
    #[inline]
    fn new(surface: &Surface<'_>, texel: [u32; 2], width: f32) -> Self {
        let Receiver { origin, normal, face_normal } = surface.receiver();
        let (position, normal, face_normal) = (origin.into(), normal.into(), face_normal.into());
        Self {
            position,
            normal,
            face_normal,
            texel,
            width,
            hit: surface.hit,
            metallic: 0.0,
            roughness: 1.0,
            albedo: 1.0,
        }
    }

    #[inline]
    pub fn receiver(&self) -> Receiver {
        Receiver { origin: self.position.into(), normal: self.normal.into(), face_normal: self.face_normal.into() }
    }

    pub fn centre(&self) -> Vec2 {
        UVec2::from(self.texel).as_vec2() + 0.5
    }
}

impl<'a> Tracer<'a> {
    /// Adds the nearest surface in a texel that hides what is behind it to the first of the `layers`, and the nearest
    /// translucent one in front of that to the second.
    pub fn look(&mut self, camera: &Camera, texel: [u32; 2], layers: &mut [Vec<Point>; 2]) {
        let mut ray = camera.ray(UVec2::from(texel).as_vec2() + 0.5);
        let hits_translucent = std::cell::Cell::new(false);
        let back = self.nearest(&self.world.objects, &ray, |part, hit| {
            let opacity = seen_opacity(part, &ray, hit, camera);
            hits_translucent.set(hits_translucent.get() || (NEARLY_CLEAR..NEARLY_OPAQUE).contains(&opacity));
            opacity >= NEARLY_OPAQUE
        });
        if let Some(hit) = back {
            layers[0].push(self.point(camera, &ray, texel, hit));
            ray.end = hit.distance * 0.9999;
        }
        let is_seen = |part: &Part<'_>, hit: Hit| seen_opacity(part, &ray, hit, camera) >= NEARLY_CLEAR;
        if hits_translucent.get()
            && let Some(hit) = self.nearest(&self.world.objects, &ray, is_seen)
        {
            layers[1].push(self.point(camera, &ray, texel, hit));
        }
    }

    /// The nearest shadow catcher at a `place` in a texel, whatever hides it. None where it has faded out.
    pub fn look_at_catcher(&mut self, camera: &Camera, texel: [u32; 2], place: Vec2) -> Option<Point> {
        let ray = camera.ray(place);
        let hit = self.nearest(&self.world.extras, &ray, |part, hit| part.is_shadow_catcher && hit.is_front)?;
        let width = camera.width_at(hit.distance);
        let surface = self.surface(&ray, hit, width);
        (surface.catcher_opacity() > 0.0).then(|| Point::new(&surface, texel, width))
    }

    #[inline]
    fn point(&self, camera: &Camera, ray: &Ray, texel: [u32; 2], hit: Hit) -> Point {
        let width = camera.width_at(hit.distance);
        let surface = self.surface(ray, hit, width);
        let (metallic, roughness) = surface.metallic_roughness();
        Point { metallic, roughness, albedo: surface.matte_albedo(metallic), ..Point::new(&surface, texel, width) }
    }

    pub fn surface_at(&self, camera: &Camera, point: &Point) -> Surface<'a> {
        self.surface(&camera.ray(point.centre()), point.hit, point.width)
    }

    /// The point's surface, `offset` texels from its centre. That anti-aliases what it reflects or refracts.
    pub fn surface_beside(&mut self, camera: &Camera, point: &Point, offset: Vec2) -> Surface<'a> {
        let (distance, reach) = (point.hit.distance, 8.0 * point.width);
        let ray = Ray { start: distance - reach, end: distance + reach, ..camera.ray(point.centre() + offset) };
        let is_alike = |_: &Part<'_>, hit: Hit| hit.mesh == point.hit.mesh && hit.is_front == point.hit.is_front;
        match self.nearest(&self.world.objects, &ray, is_alike) {
            Some(hit) => self.surface(&ray, hit, 0.5 * point.width),
            None => self.surface_at(camera, point),
        }
    }
}

fn seen_opacity(part: &Part<'_>, ray: &Ray, hit: Hit, camera: &Camera) -> f32 {
    if !hit.is_front && part.is_one_sided() {
        0.0
    } else if part.is_solid {
        1.0
    } else {
        Surface::new(part, hit, ray.direction, camera.width_at(hit.distance)).opacity()
    }
}
