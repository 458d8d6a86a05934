//! From what GL reads back to the pixels of each pass's picture.

use glam::{DAffine3, DVec3, Vec3};

use crate::picture::Layout;
use crate::render::draw::{PixelType, working_color};
use crate::scene::{ColorSpace, Image, Pass};
use crate::srgb::{self, to_byte};
use crate::stage::Stage;

pub fn layout(image: &Image, pixel_type: PixelType) -> Layout {
    match image.pass {
        _ if pixel_type == PixelType::Floats => Layout::Float,
        Pass::Ao => Layout::Grey8,
        Pass::Depth | Pass::DepthMm => Layout::Grey16,
        Pass::Mask | Pass::Part => Layout::Rgb8,
        _ if image.background.bytes()[3] == 255 => Layout::Rgb8,
        _ => Layout::Rgba8,
    }
}

/// A different, bright colour for every object number, and black for 0. Multiplying by an odd number
/// is one-to-one, and this one sends neighbours far apart.
fn mask_color(object: u32) -> [u8; 3] {
    let [_, r, g, b] = object.wrapping_mul(0x00e3_779b).to_be_bytes();
    [r, g, b]
}

/// The centre and the side of the cube that a position picture's colours span.
pub fn position_range(stage: &Stage) -> (DVec3, f64) {
    let [low, high] = stage.world_bounds;
    (low.midpoint(high), (high - low).max_element())
}

/// Each pixel but the last is copied whole, which is quicker, and the next one covers its alpha.
fn drop_alpha(pixels: &[[u8; 4]], out: &mut [u8]) {
    let Some((last, others)) = pixels.split_last() else { return };
    for (index, pixel) in others.iter().enumerate() {
        out[3 * index..3 * index + 4].copy_from_slice(pixel);
    }
    out[3 * others.len()..][..3].copy_from_slice(&last[..3]);
}

pub struct Converter<'a> {
    pub layout: Layout,
    stage: &'a Stage,
    image: &'a Image,
    to_world: DAffine3,
}

impl<'a> Converter<'a> {
    pub fn new(stage: &'a Stage, pixel_type: PixelType) -> Self {
        let image = &stage.scene.tables.image;
        Self { layout: layout(image, pixel_type), stage, image, to_world: stage.view.from_world.inverse() }
    }

    /// The pixel where nothing is drawn.
    pub fn blank(&self) -> Vec<u8> {
        match self.layout {
            layout if self.image.pass.is_measured() => vec![0; layout.bytes()],
            Layout::Float => {
                let background = working_color::working_background(&self.stage.scene.tables, PixelType::Floats);
                bytemuck::bytes_of(&self.to_light(background)).to_vec()
            }
            layout => working_color::background(self.image).bytes()[..layout.bytes()].to_vec(),
        }
    }

    /// Converts a row of RGBA into the start of `out`.
    pub fn convert(&self, drawn: &[u8], out: &mut [u8]) {
        let pixels = drawn.as_chunks::<4>().0;
        match self.layout {
            layout if self.image.pass.is_measured() => {
                for (pixel, out) in drawn.as_chunks::<16>().0.iter().zip(out.chunks_mut(layout.bytes())) {
                    match bytemuck::cast::<_, [f32; 4]>(*pixel) {
                        [_, _, _, 0.0] => out.fill(0),
                        [x, y, z, _] => self.store(self.measure(Vec3::new(x, y, z).as_dvec3()), out),
                    }
                }
            }
            Layout::Float => {
                for (pixel, out) in drawn.as_chunks::<16>().0.iter().zip(out.as_chunks_mut::<16>().0) {
                    *out = bytemuck::cast(self.to_light(bytemuck::cast(*pixel)));
                }
            }
            Layout::Grey8 => out.iter_mut().zip(pixels).for_each(|(out, pixel)| *out = pixel[0]),
            Layout::Rgb8 => drop_alpha(pixels, out),
            _ => out[..drawn.len()].copy_from_slice(drawn),
        }
    }

    /// A premultiplied colour of the space that the shaders compute in, as the linear light that an EXR holds.
    fn to_light(&self, [r, g, b, alpha]: [f32; 4]) -> [f32; 4] {
        if self.stage.scene.tables.sample_space() == ColorSpace::Linear || self.image.pass == Pass::Ao || alpha == 0.0 {
            return [r, g, b, alpha];
        }
        let [r, g, b] = [r, g, b].map(|value| srgb::decode(value / alpha) * alpha);
        [r, g, b, alpha]
    }

    /// The true value, from the shader's in view space.
    fn measure(&self, drawn: DVec3) -> DVec3 {
        match self.image.pass {
            Pass::Depth => DVec3::splat(-drawn.z),
            Pass::DepthMm => DVec3::splat(-1000.0 * drawn.z),
            Pass::Normal => self.to_world.transform_vector3(drawn),
            Pass::Position => self.to_world.transform_point3(drawn),
            _ => drawn,
        }
    }

    fn store(&self, value: DVec3, out: &mut [u8]) {
        let shown = match self.image.pass {
            _ if self.layout == Layout::Float => {
                return out.copy_from_slice(bytemuck::bytes_of(&value.as_vec3().extend(1.0).to_array()));
            }
            Pass::Depth => {
                let view = &self.stage.view;
                let reversed_depth = ((view.far - value.x) / (view.far - view.near)).clamp(0.0, 1.0);
                return out.copy_from_slice(&((1.0 + 65534.0 * reversed_depth).round() as u16).to_be_bytes());
            }
            Pass::DepthMm => {
                // RGB-D tools take 0 for no reading.
                let millimetres = u16::try_from(value.x.round() as i64).unwrap_or(0);
                return out.copy_from_slice(&millimetres.to_be_bytes());
            }
            Pass::Mask | Pass::Part => return out.copy_from_slice(&mask_color(value.x.round() as u32)),
            Pass::Normal | Pass::ViewNormal => 0.5 + 0.5 * value,
            Pass::Position => {
                let (centre, side) = position_range(self.stage);
                0.5 + (value - centre) / side
            }
            // Texture coordinates outside 0 to 1 wrap round.
            _ => value.map(|x| if (-1e-3..1.001).contains(&x) { x } else { x.rem_euclid(1.0) }),
        };
        out.copy_from_slice(&shown.as_vec3().extend(1.0).to_array().map(to_byte)[..out.len()]);
    }
}
