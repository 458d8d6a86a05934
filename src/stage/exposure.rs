//! Automatic exposure: holds a pale subject a little below white, so that it stands out from a white page.

use glam::{Vec2, Vec3};

use super::renderable::Renderable;
use super::texture::BoundTexture;
use crate::scene::{ColorSpace, MapSlot};
use crate::srgb;

/// The albedo that the palest parts are brought down to.
const PALEST: f32 = 0.64;
/// The share of the surface that may be paler.
const HIGHLIGHTS: f32 = 0.25;
/// For each mesh.
const SAMPLES: usize = 200;

/// In stops, 0 or less. It goes by the surfaces' colours and not by the view, so it holds still in an animation.
pub fn compensation(renderables: &[Renderable]) -> f64 {
    let mut samples: Vec<(f32, f32)> =
        renderables.iter().filter(|it| it.is_object()).flat_map(paleness_samples).collect();
    samples.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut left = HIGHLIGHTS * samples.iter().map(|(_, area)| area).sum::<f32>();
    for (paleness, area) in samples {
        left -= area;
        if left <= 0.0 {
            let stops = (PALEST / paleness.max(PALEST)).log2();
            return f64::from(8.0 * stops).round() / 8.0;
        }
    }
    0.0
}

/// The weakest channel of the colour at some of its triangles, each with the area that it stands for.
fn paleness_samples(renderable: &Renderable) -> Vec<(f32, f32)> {
    let (mesh, material) = (renderable.mesh(), &renderable.material);
    if material.is_glass() {
        return Vec::new();
    }
    let texture = renderable.maps.get(&MapSlot::Color).and_then(CoarseTexture::new);
    let (stride, to_view) = (mesh.triangles.len() / SAMPLES + 1, renderable.model_view.matrix3.as_mat3());
    let mut samples = Vec::new();
    for &triangle in mesh.triangles.iter().step_by(stride) {
        let vertices = triangle.map(|vertex| vertex as usize);
        let mut color = Vec3::from(material.color().rgb(ColorSpace::Linear));
        if let Some(painted) = mesh.colors.get(vertices[0]).filter(|_| renderable.has_file_colors) {
            color *= Vec3::from(*painted).map(srgb::decode);
        }
        if let Some(texture) = &texture {
            let middle =
                vertices.map(|vertex| mesh.uv(texture.bound.uv_mapping.set, vertex)).iter().sum::<Vec2>() / 3.0;
            color = texture.color_at(middle) * if renderable.has_file_colors { color } else { Vec3::ONE };
        }
        let [a, b, c] = mesh.corners(triangle).map(|corner| to_view * corner);
        let area = (b - a).cross(c - a).length().max(f32::MIN_POSITIVE) * stride as f32;
        samples.push((color.min_element().min(1.0), area));
    }
    samples
}

/// A small mip level.
struct CoarseTexture<'a> {
    bound: &'a BoundTexture,
    level: std::borrow::Cow<'a, crate::texture::Surface>,
}

impl<'a> CoarseTexture<'a> {
    fn new(bound: &'a BoundTexture) -> Option<Self> {
        const LEVELS_UP_TO_64_TEXELS: usize = 7;
        let plan = &bound.asset.value.plan;
        Some(Self { bound, level: plan.texels(0, plan.faces[0].len().saturating_sub(LEVELS_UP_TO_64_TEXELS))? })
    }

    fn color_at(&self, uv: Vec2) -> Vec3 {
        let size = Vec2::new(self.level.width as f32, self.level.height as f32);
        let texel = (self.bound.uv_transform().transform_point2(uv).fract_gl() * size).min(size - 1.0).as_uvec2();
        let color = Vec3::from_slice(&self.level.get(texel.x, texel.y));
        if self.bound.asset.value.plan.storage.is_srgb() { color.map(srgb::decode) } else { color }
    }
}
