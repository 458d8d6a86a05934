//! The point where a ray has hit, and its material there. This follows `shaders/surface.glsl`.

use glam::{Vec2, Vec3, Vec3A, Vec4, Vec4Swizzles};

use super::accel::{Hit, Ray};
use super::part::Part;
use crate::model::AlphaMode;
use crate::scene::{ColorSpace, MapSlot, Shading};
use crate::srgb;

/// The share of the light that a clear sheet of glass lets through to what lies in its shadow.
const GLASS_TRANSMITTANCE: f32 = 0.9;

#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub part: &'a Part<'a>,
    pub hit: Hit,
    pub position: Vec3A,
    /// The triangle's own normal, and the interpolated one. Both are on the side that the ray came from.
    pub face_normal: Vec3A,
    pub normal: Vec3A,
    /// The direction of that ray.
    pub incoming: Vec3A,
    corners: [usize; 3],
    weights: Vec3,
    /// The share of the triangle that the ray's cone covers, which chooses the mip level.
    footprint: f32,
}

/// All that a diffuse path needs of the surface that it starts from.
#[derive(Clone, Copy)]
pub struct Receiver {
    /// Just clear of the surface.
    pub origin: Vec3A,
    pub normal: Vec3A,
    pub face_normal: Vec3A,
}

impl<'a> Surface<'a> {
    /// `width` is that of the ray's cone where it hits.
    #[inline]
    pub fn new(part: &'a Part<'a>, hit: Hit, incoming: Vec3A, width: f32) -> Self {
        let corners = part.mesh.triangles[hit.triangle as usize].map(|corner| corner as usize);
        // Strictly inside the triangle, and so on this side of any wall that stands on its edge.
        let [u, v] = hit.weights;
        let weights = Vec3::new(1.0 - u - v, u, v).max(Vec3::splat(1e-5));
        let weights = weights / weights.element_sum();

        let [a, b, c] = corners.map(|corner| Vec3A::from(part.mesh.positions[corner]));
        let [first, second] = [b - a, c - a].map(|edge| part.to_world.transform_vector3a(edge));
        let position = part.to_world.transform_point3a(a) + first * weights.y + second * weights.z;
        let across = first.cross(second);
        let twice_area = across.length();
        let face_normal = if twice_area > 0.0 { facing(across / twice_area, -incoming) } else { -incoming };

        let footprint = width * width / twice_area;
        let mut surface =
            Self { part, hit, position, face_normal, normal: face_normal, incoming, corners, weights, footprint };
        if part.renderable.material.shading != Shading::Flat {
            let smooth = part.normals_to_world * surface.interpolate(&part.mesh.normals, Vec3A::ZERO);
            surface.normal = facing(smooth.normalize_or(face_normal), face_normal);
        }
        surface
    }

    #[inline]
    fn interpolate<A, T>(&self, attribute: &[A], missing: T) -> T
    where
        A: Copy + Into<T>,
        T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
    {
        if attribute.is_empty() {
            return missing;
        }
        let [a, b, c] = self.corners.map(|corner| attribute[corner].into());
        a * self.weights.x + b * self.weights.y + c * self.weights.z
    }

    /// A ray that leaves it, on either side, clear of its own triangle.
    #[inline]
    pub fn ray(&self, direction: Vec3A) -> Ray {
        let off_the_surface = facing(self.face_normal, direction);
        // Stepping back keeps it out of a wall that passes through this very point.
        let back = self.face_normal * self.incoming.dot(self.face_normal) - self.incoming;
        Ray::new(self.position + (off_the_surface + back) * self.part.rounding, direction)
    }

    #[inline]
    pub fn receiver(&self) -> Receiver {
        Receiver { origin: self.ray(self.face_normal).origin, normal: self.normal, face_normal: self.face_normal }
    }

    /// A ray toward a light. Where that only grazes it, the ray starts from the smooth surface that the triangle stands
    /// for, or each facet would cast a shadow of its own. Hanika, "Hacking the Shadow Terminator", 2021.
    pub fn shadow_ray(&self, direction: Vec3A) -> Ray {
        let mut ray = Ray { direction, ..self.ray(self.face_normal) };
        let grazing = (1.0 - 4.0 * direction.dot(self.face_normal)).min(1.0);
        if grazing > 0.0 && self.normal != self.face_normal {
            let Part { mesh, to_world, normals_to_world, .. } = self.part;
            for (corner, weight) in self.corners.into_iter().zip(self.weights.to_array()) {
                let normal = (*normals_to_world * Vec3A::from(mesh.normals[corner])).normalize_or_zero();
                let normal = facing(normal, self.face_normal);
                let to_corner = to_world.transform_point3a(mesh.positions[corner].into()) - self.position;
                ray.origin += normal * (grazing * weight * to_corner.dot(normal).max(0.0));
            }
        }
        ray
    }

    /// None if the material has no such map.
    #[inline]
    fn texel(&self, slot: MapSlot) -> Option<Vec4> {
        let (map, mesh) = (self.part.map(slot)?, self.part.mesh);
        let has_uvs = if map.uv_set == 0 { !mesh.uvs.is_empty() } else { !mesh.more_uvs.is_empty() };
        let [a, b, c] = if has_uvs { self.corners.map(|corner| mesh.uv(map.uv_set, corner)) } else { [Vec2::ZERO; 3] };
        let uv = map.transform.transform_point2(a * self.weights.x + b * self.weights.y + c * self.weights.z);
        let area = (b - a).perp_dot(c - a) * map.transform.matrix2.determinant();
        Some(map.sample(uv, area.abs() * self.footprint))
    }

    fn texel_or_white(&self, slot: MapSlot) -> Vec4 {
        self.texel(slot).unwrap_or(Vec4::ONE)
    }

    /// What the user's fragment shader draws here, if it has one.
    pub fn baked(&self) -> Option<Vec4> {
        Some(self.part.baked?.get(self.hit.triangle, [self.weights.y, self.weights.z]))
    }

    pub fn base_color(&self) -> Vec3A {
        let Part { renderable, mesh, color_space, .. } = self.part;
        let mut color = self.part.color;
        if renderable.has_file_colors && !mesh.colors.is_empty() {
            let encoded = self.interpolate(&mesh.colors, Vec3A::ONE);
            color *= if *color_space == ColorSpace::Linear { encoded.map(srgb::decode) } else { encoded };
        }
        if let Some(stripes) = &renderable.material.stripes {
            let phase = (self.interpolate(&mesh.uvs, Vec2::ZERO).x * stripes.count.0 as f32).rem_euclid(1.0);
            color = stripes.colors[usize::from((1.0 / 12.0..5.0 / 12.0).contains(&phase))].rgb(*color_space).into();
        }
        match self.texel(MapSlot::Color) {
            Some(texel) if renderable.color_map_multiplies() => color * Vec3A::from_vec4(texel),
            Some(texel) => color.lerp(Vec3A::from_vec4(texel), texel.w.clamp(0.0, 1.0)),
            None => color,
        }
    }

    /// Roughly what its wide lobes reflect together, in its brightest channel: the diffuse one, sheen, and a rough gloss.
    pub fn matte_albedo(&self, metallic: f32) -> f32 {
        let base = if self.part.baked.is_some() { Vec3A::ONE } else { self.base_color() };
        let diffuse = if self.part.is_pbr() { base * (1.0 - metallic) } else { base };
        (diffuse + 0.2 * self.part.sheen).max_element() + 0.04
    }

    pub fn emission(&self) -> Vec3A {
        if self.part.emission == Vec3A::ZERO {
            return Vec3A::ZERO;
        }
        self.part.emission * Vec3A::from_vec4(self.texel_or_white(MapSlot::Emissive))
    }

    /// Its `metallic` and its `roughness`.
    pub fn metallic_roughness(&self) -> (f32, f32) {
        let (material, both) = (&self.part.renderable.material, self.texel_or_white(MapSlot::MetallicRoughness));
        let metallic = material.metallic().0 as f32 * both.z * self.texel_or_white(MapSlot::Metallic).x;
        let roughness = material.roughness().0 as f32 * both.y * self.texel_or_white(MapSlot::Roughness).x;
        (metallic, 1.0 - (1.0 - roughness) * self.texel_or_white(MapSlot::Glossiness).w)
    }

    pub fn transmission(&self) -> f32 {
        let material = &self.part.renderable.material;
        match material.is_glass() {
            true => material.transmission().0 as f32 * self.texel_or_white(MapSlot::Transmission).x,
            false => 0.0,
        }
    }

    /// How thick its material says that the glass is, in the world.
    pub fn thickness(&self) -> f32 {
        self.part.renderable.material.thickness().0 as f32 * self.texel_or_white(MapSlot::Thickness).y * self.part.scale
    }

    /// The normal, tilted by the normal map.
    pub fn mapped_normal(&self) -> Vec3A {
        let Some(texel) = self.texel(MapSlot::Normal) else { return self.normal };
        let Part { renderable, mesh, to_world, .. } = self.part;
        let scale = Vec2::from(renderable.material.normal_scale(MapSlot::Normal).unwrap_or([1.0; 2]));
        let tilt = (2.0 * texel.xyz() - 1.0) * scale.extend(1.0);
        let stored = self.interpolate(&mesh.tangents, Vec4::new(1.0, 0.0, 0.0, 1.0));
        let along = to_world.transform_vector3a(Vec3A::from_vec4(stored));
        let tangent = along.reject_from_normalized(self.normal).normalize_or_zero();
        let handedness = (stored.w * to_world.matrix3.determinant()).signum();
        let side = if self.hit.is_front { 1.0 } else { -1.0 };
        let bitangent = self.normal.cross(tangent) * handedness;
        (tangent * (tilt.x * side) + bitangent * tilt.y + self.normal * tilt.z).normalize_or(self.normal)
    }

    /// 0 in a hole, and otherwise how much of what lies behind it covers.
    pub fn opacity(&self) -> f32 {
        let renderable = self.part.renderable;
        let is_hole = match (self.baked(), renderable.alpha_mode) {
            (Some(baked), _) => baked.w == 0.0,
            (None, AlphaMode::Mask(cutoff)) if self.model_alpha() < cutoff * 0.999_999 => true,
            (None, _) => {
                let cutout = renderable.material.texture.as_ref().map_or(0.0, |texture| texture.cutout.0 as f32);
                cutout > 0.0 && self.texel_or_white(MapSlot::Color).w < cutout
            }
        };
        match renderable.alpha_mode {
            _ if is_hole => 0.0,
            AlphaMode::Blend => renderable.material.opacity().0 as f32 * self.model_alpha(),
            _ => renderable.material.opacity().0 as f32,
        }
    }

    fn model_alpha(&self) -> f32 {
        let from_color = || self.texel(MapSlot::Color).filter(|_| self.part.renderable.has_file_colors);
        let from_map = self.texel(MapSlot::Opacity).or_else(from_color).map_or(1.0, |texel| texel.w);
        (self.interpolate(&self.part.mesh.alphas, 1.0_f32) * from_map).clamp(0.0, 1.0)
    }

    /// The share of the light that it stops. Light goes straight through glass, so there are no caustics.
    pub fn shadow_opacity(&self) -> f32 {
        let transmission = self.transmission();
        let tint = if transmission > 0.0 { self.base_color().element_sum() / 3.0 } else { 0.0 };
        self.opacity() * (1.0 - GLASS_TRANSMITTANCE * transmission * tint.min(1.0))
    }

    /// A shadow catcher fades out before its edge, as in `shaders/catcher.frag`.
    pub fn catcher_opacity(&self) -> f32 {
        let from_middle = self.interpolate(&self.part.mesh.uvs, Vec2::ZERO).distance(Vec2::splat(0.5));
        let along = ((from_middle - 0.2) / 0.3).clamp(0.0, 1.0);
        self.opacity() * (1.0 - along * along * (3.0 - 2.0 * along))
    }
}

/// The vector or its opposite, whichever is on the side of `toward`.
#[inline]
fn facing(vector: Vec3A, toward: Vec3A) -> Vec3A {
    if vector.dot(toward) < 0.0 { -vector } else { vector }
}
