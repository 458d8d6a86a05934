//! Finished pixels, and the notes that travel with them.

mod notes;

use std::io::Cursor;
use std::path::Path;

use image::DynamicImage;
use serde::{Deserialize, Serialize};

pub use notes::Notes;

use crate::texture::decode;
use crate::{Error, Result, input, limits, srgb};

/// How one pixel is stored. Sixteen-bit channels are big-endian, as in PNG; floats are native.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Layout {
    Grey8,
    Grey16,
    Rgb8,
    Rgba8,
    Rgba16,
    Float,
}

impl Layout {
    pub const fn bytes(self) -> usize {
        match self {
            Self::Grey8 => 1,
            Self::Grey16 => 2,
            Self::Rgb8 => 3,
            Self::Rgba8 => 4,
            Self::Rgba16 => 8,
            Self::Float => 16,
        }
    }

    pub fn has_alpha(self) -> bool {
        matches!(self, Self::Rgba8 | Self::Rgba16 | Self::Float)
    }

    pub fn is_deep(self) -> bool {
        matches!(self, Self::Grey16 | Self::Rgba16)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    pub width: u32,
    pub height: u32,
    pub layout: Layout,
}

impl Shape {
    pub fn row_bytes(self) -> usize {
        self.width as usize * self.layout.bytes()
    }
}

/// A picture in memory: rendered, or read from a file.
#[derive(Clone)]
pub struct Picture {
    pub(crate) shape: Shape,
    /// Rows from the top down.
    pub(crate) data: Vec<u8>,
    pub(crate) notes: Notes,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Picture({}x{})", self.width(), self.height())
    }
}

impl Picture {
    /// Reads a PNG, JPEG, WebP, TGA or BMP file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let picture = input::read_file(path).and_then(|bytes| Self::decode(&bytes, path));
        picture.map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))
    }

    /// Writes a PNG, making its folder if need be. The file appears whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let destination = crate::output::Destination::File(path.as_ref().to_owned());
        Ok(crate::output::png::save(self, &destination, crate::output::Compression::Balanced)?)
    }

    /// Its width in pixels.
    pub fn width(&self) -> u32 {
        self.shape.width
    }

    /// Its height in pixels.
    pub fn height(&self) -> u32 {
        self.shape.height
    }

    /// Its pixels as red, green, blue and straight alpha bytes, row by row from the top.
    pub fn to_rgba8(&self) -> Vec<u8> {
        let mut pixels = vec![[0; 4]; self.width() as usize * self.height() as usize];
        for (y, row) in pixels.chunks_mut(self.width() as usize).enumerate() {
            self.read_rgba(y, 0, row);
        }
        pixels.into_flattened()
    }

    pub(crate) fn new(width: u32, height: u32, layout: Layout, data: Vec<u8>) -> Self {
        Self { shape: Shape { width, height, layout }, data, notes: Notes::default() }
    }

    pub(crate) fn row(&self, y: usize) -> &[u8] {
        &self.data[y * self.shape.row_bytes()..][..self.shape.row_bytes()]
    }

    /// Fills `out` from row `y`, starting at column `x`.
    pub(crate) fn read_rgba(&self, y: usize, x: usize, out: &mut [[u8; 4]]) {
        fn fill<const N: usize>(row: &[u8], out: &mut [[u8; 4]], pixel: impl Fn(&[u8; N]) -> [u8; 4]) {
            out.iter_mut().zip(row.as_chunks().0).for_each(|(out, bytes)| *out = pixel(bytes));
        }
        let narrow = |high: u8, low: u8| ((u32::from(u16::from_be_bytes([high, low])) + 128) / 257) as u8;
        let row = &self.row(y)[x * self.shape.layout.bytes()..];
        match self.shape.layout {
            Layout::Grey8 => fill(row, out, |&[grey]| [grey, grey, grey, 255]),
            Layout::Grey16 => {
                fill(row, out, |&[high, low]| [0, 1, 2, 3].map(|c| if c < 3 { narrow(high, low) } else { 255 }))
            }
            Layout::Rgb8 => fill(row, out, |&[r, g, b]| [r, g, b, 255]),
            Layout::Rgba8 => fill(row, out, |pixel| *pixel),
            Layout::Rgba16 => fill::<8>(row, out, |pixel| [0, 2, 4, 6].map(|at| narrow(pixel[at], pixel[at + 1]))),
            Layout::Float => fill::<16>(row, out, |pixel| bytemuck::cast::<_, [f32; 4]>(*pixel).map(srgb::to_byte)),
        }
    }

    fn decode(bytes: &[u8], path: &Path) -> Result<Self, String> {
        if let Some(picture) = input::guard(|| Self::decode_plain_png(bytes))? {
            return Ok(picture);
        }
        let image = decode::decode(bytes, path)?;
        let (width, height) = (image.width(), image.height());
        let big_endian = |channels: &[u16]| channels.iter().flat_map(|channel| channel.to_be_bytes()).collect();
        let (layout, data) = match image {
            DynamicImage::ImageLuma16(grey) => (Layout::Grey16, big_endian(&grey)),
            deep if deep.color().bytes_per_pixel() > deep.color().channel_count() => {
                (Layout::Rgba16, big_endian(&deep.into_rgba16()))
            }
            other => (Layout::Rgba8, other.into_rgba8().into_raw()),
        };
        Ok(Self { notes: Notes::from_png(bytes), ..Self::new(width, height, layout, data) })
    }

    /// The usual PNGs, read without conversion. Anything else, and any fault, is left to the general decoder.
    fn decode_plain_png(bytes: &[u8]) -> Result<Option<Self>, String> {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::EXPAND);
        let Ok(mut reader) = decoder.read_info() else { return Ok(None) };
        let (width, height) = reader.info().size();
        limits::check_sides(width, height)?;
        decode::check_complete(bytes, image::ImageFormat::Png, width, height)?;
        let layout = match reader.output_color_type() {
            (png::ColorType::Grayscale, png::BitDepth::Eight) => Layout::Grey8,
            (png::ColorType::Rgb, png::BitDepth::Eight) => Layout::Rgb8,
            (png::ColorType::Rgba, png::BitDepth::Eight) => Layout::Rgba8,
            _ => return Ok(None),
        };
        let mut data = vec![0; width as usize * height as usize * layout.bytes()];
        if reader.next_frame(&mut data).is_err() || reader.finish().is_err() {
            return Ok(None);
        }
        Ok(Some(Self { notes: Notes::from_info(reader.info()), ..Self::new(width, height, layout, data) }))
    }
}

/// Gathers a picture in memory as it is drawn.
pub struct Collector(pub Picture);

impl Default for Collector {
    fn default() -> Self {
        Self(Picture::new(0, 0, Layout::Rgba8, Vec::new()))
    }
}

impl crate::render::Sink for Collector {
    fn begin(&mut self, shape: Shape, notes: Notes) -> Result<()> {
        self.0 = Picture { shape, data: Vec::with_capacity(shape.row_bytes() * shape.height as usize), notes };
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        self.0.data.extend_from_slice(row);
        Ok(())
    }
}

/// A range outside which two rows of one length are equal.
pub fn differing(a: &[u8], b: &[u8]) -> std::ops::Range<usize> {
    const STEP: usize = 32;
    if a == b {
        return 0..0;
    }
    let from_start = a.as_chunks::<STEP>().0.iter().zip(b.as_chunks::<STEP>().0).take_while(|(a, b)| a == b).count();
    let from_end =
        a.as_rchunks::<STEP>().1.iter().zip(b.as_rchunks::<STEP>().1).rev().take_while(|(a, b)| a == b).count();
    from_start * STEP..a.len() - from_end * STEP
}
