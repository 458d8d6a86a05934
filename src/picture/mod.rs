//! Finished pixels, and the metadata that travels with them.

mod details;
mod metadata;
mod sink;

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use details::{Camera, Details, Part};
pub use metadata::Metadata;
pub use sink::{Collector, Resumable, Sink, Watched};

use crate::error::{Cause, Error, Result};
use crate::{limits, srgb};

/// How one pixel is stored. Sixteen-bit channels are big-endian, as in PNG; floats are native, linear and
/// premultiplied, as in EXR.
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

    fn bytes(self) -> usize {
        self.row_bytes() * self.height as usize
    }

    fn out_of_memory(self) -> Error {
        let Self { width, height, .. } = self;
        Error::new(Cause::Output, format!("there is not enough memory to hold a picture of {width}x{height}"))
    }
}

/// A picture in memory: rendered, or read from a file.
#[derive(Clone)]
pub struct Picture {
    pub(crate) shape: Shape,
    /// Rows from the top down.
    pub(crate) data: Vec<u8>,
    pub(crate) metadata: Metadata,
    pub(crate) extras: Extras,
    pub(crate) details: Details,
}

/// What a file holds besides its first picture.
#[derive(Clone, Default)]
pub enum Extras {
    #[default]
    Nothing,
    Animation(Arc<Frames>),
    /// An EXR's further channels, each by name and as a grey picture.
    Channels(Vec<(String, Picture)>),
}

/// An animation. Its frames stay encoded until they are wanted, one at a time.
pub struct Frames {
    pub file: Vec<u8>,
    /// How long each frame shows.
    pub delays: Vec<Duration>,
    /// How often it plays; 0 is for ever.
    pub plays: u32,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Picture({}x{})", self.width(), self.height())
    }
}

impl Picture {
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

    /// The pixels of a float picture or an EXR, four numbers each, row by row from the top. Any other picture has none.
    pub fn to_rgba32f(&self) -> Option<Vec<f32>> {
        (self.shape.layout == Layout::Float).then(|| bytemuck::pod_collect_to_vec(&self.data))
    }

    /// The opposite of [`Self::to_rgba8`].
    pub fn from_rgba8(width: u32, height: u32, pixels: Vec<u8>) -> Result<Self> {
        Self::checked(Self::new(width, height, Layout::Rgba8, pixels))
    }

    /// The opposite of [`Self::to_rgba32f`].
    pub fn from_rgba32f(width: u32, height: u32, pixels: &[f32]) -> Result<Self> {
        Self::checked(Self::new(width, height, Layout::Float, bytemuck::cast_slice(pixels).to_vec()))
    }

    fn checked(self) -> Result<Self> {
        let [width, height] = self.size();
        if ![width, height].iter().all(|side| (1..=limits::SIDE).contains(side)) {
            return Err(Error::input(format!(
                "a picture of {width}x{height}: each side must be 1 to {}",
                limits::SIDE
            )));
        }
        if self.data.len() != self.shape.bytes() {
            return Err(Error::input(format!("a picture of {width}x{height} needs four numbers for each pixel")));
        }
        Ok(self)
    }

    /// What the command line would have warned of while drawing it. A picture from a file has none.
    pub fn warnings(&self) -> &[String] {
        &self.details.warnings
    }

    /// The camera that it was just drawn with. A picture from a file, or of a whole-picture shader, has none.
    pub fn camera(&self) -> Option<&Camera> {
        self.details.camera.as_ref()
    }

    /// What the numbers stand for, in a picture of the `part` pass that was just drawn.
    pub fn parts(&self) -> &[Part] {
        &self.details.parts
    }

    /// The encoders make copies of a picture, and abort the process if there is no memory for those. This fails first.
    pub(crate) fn check_room_to_encode(&self) -> Result<()> {
        const COPIES: usize = 3;
        let mut room = Vec::<u8>::new();
        room.try_reserve_exact(COPIES * self.data.len()).map_err(|_| self.shape.out_of_memory())?;
        std::hint::black_box(room);
        Ok(())
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [self.width(), self.height()]
    }

    pub(crate) fn new(width: u32, height: u32, layout: Layout, data: Vec<u8>) -> Self {
        Self {
            shape: Shape { width, height, layout },
            data,
            metadata: Metadata::default(),
            extras: Extras::Nothing,
            details: Details::default(),
        }
    }

    pub(crate) fn from_floats(width: u32, height: u32, pixels: &[[f32; 4]]) -> Self {
        Self::new(width, height, Layout::Float, bytemuck::cast_slice(pixels).to_vec())
    }

    /// One pixel of a picture that holds floats.
    pub(crate) fn float(&self, x: usize, y: usize) -> [f32; 4] {
        bytemuck::cast(self.row(y).as_chunks::<16>().0[x])
    }

    pub(crate) fn row(&self, y: usize) -> &[u8] {
        &self.data[y * self.shape.row_bytes()..][..self.shape.row_bytes()]
    }

    /// Fills `out` from row `y`, starting at column `x`.
    pub(crate) fn read_rgba(&self, y: usize, x: usize, out: &mut [[u8; 4]]) {
        fn fill<const N: usize>(row: &[u8], out: &mut [[u8; 4]], pixel: impl Fn(&[u8; N]) -> [u8; 4]) {
            for (out, bytes) in out.iter_mut().zip(row.as_chunks().0) {
                *out = pixel(bytes);
            }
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
            Layout::Float => fill::<16>(row, out, |pixel| srgb::display(bytemuck::cast(*pixel))),
        }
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
