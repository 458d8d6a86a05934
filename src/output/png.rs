//! Streams rows into a PNG. The filtering is done here rather than by the `png` crate, because most of
//! a rendered row equals the one above it and need not be looked at twice.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use flate2::write::ZlibEncoder;

use super::{Compression, Destination, OutputError};
use crate::error::Error;
use crate::picture::{Layout, Metadata, Picture, Shape, differing};

const CHUNK_BYTES: usize = 1 << 18;
const PAETH: u8 = 4;
const UP: u8 = 2;

impl Picture {
    /// Writes a PNG, making its folder if need be. The file appears whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(save(self, &Destination::File(path.as_ref().to_owned()), Compression::Balanced)?)
    }
}

pub fn save(picture: &Picture, destination: &Destination, compression: Compression) -> Result<(), OutputError> {
    destination.write_with(|writer| encode(picture, writer, compression))
}

pub fn encode(picture: &Picture, out: impl Write, compression: Compression) -> io::Result<()> {
    if picture.shape.layout == Layout::Float {
        return encode(
            &Picture::new(picture.width(), picture.height(), Layout::Rgba8, picture.to_rgba8()),
            out,
            compression,
        );
    }
    let mut encoder = Encoder::new(out, picture.shape, &picture.metadata, compression)?;
    for row in picture.data.chunks(picture.shape.row_bytes()) {
        encoder.row(row)?;
    }
    encoder.finish().map(drop)
}

/// The `png` crate's encoder for a picture of this shape, with the metadata as text chunks.
pub(super) fn header<W: Write>(out: W, shape: Shape, metadata: &Metadata) -> io::Result<png::Encoder<'static, W>> {
    let mut encoder = png::Encoder::new(out, shape.width, shape.height);
    encoder.set_color(match shape.layout {
        Layout::Grey8 | Layout::Grey16 => png::ColorType::Grayscale,
        Layout::Rgb8 => png::ColorType::Rgb,
        Layout::Rgba8 | Layout::Rgba16 | Layout::Float => png::ColorType::Rgba,
    });
    encoder.set_depth(if shape.layout.is_deep() { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
    for (keyword, text) in metadata.chunks() {
        encoder.add_itxt_chunk(keyword.into(), text.into()).map_err(io_error)?;
    }
    Ok(encoder)
}

pub(super) fn io_error(error: png::EncodingError) -> io::Error {
    if let png::EncodingError::IoError(error) = error { error } else { io::Error::other(error) }
}

/// Collects bytes from a writer that something else owns. It cannot fail, which `fdeflate` relies on.
#[derive(Clone, Default)]
struct SharedBuffer {
    bytes: Rc<RefCell<Vec<u8>>>,
}

impl SharedBuffer {
    fn len(&self) -> usize {
        self.bytes.borrow().len()
    }

    fn take(&self) -> Vec<u8> {
        self.bytes.take()
    }
}

impl Write for SharedBuffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.borrow_mut().extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum Compressor {
    Fast(fdeflate::Compressor<SharedBuffer>),
    Thorough(ZlibEncoder<SharedBuffer>),
}

impl Compressor {
    fn new(compression: Compression, out: SharedBuffer) -> io::Result<Self> {
        Ok(match compression {
            Compression::Fast => Self::Fast(fdeflate::Compressor::new(out)?),
            Compression::Balanced => Self::Thorough(ZlibEncoder::new(out, flate2::Compression::new(6))),
            Compression::Best => Self::Thorough(ZlibEncoder::new(out, flate2::Compression::new(9))),
        })
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Fast(compressor) => compressor.write_data(bytes),
            Self::Thorough(compressor) => compressor.write_all(bytes),
        }
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Self::Fast(compressor) => compressor.finish().map(drop),
            Self::Thorough(compressor) => compressor.finish().map(drop),
        }
    }
}

/// A row is filtered, then compressed, then put into a chunk, and only whole chunks go to `out`.
pub struct Encoder<W: Write> {
    out: W,
    compressor: Compressor,
    compressed: SharedBuffer,
    /// Dropping it ends the PNG. It does not write to `out` itself, so that a failed picture gets no end.
    chunk_writer: png::Writer<SharedBuffer>,
    chunks: SharedBuffer,
    pixel_bytes: usize,
    above: Vec<u8>,
    /// The filter's number, then the filtered row. All zeros between rows.
    filtered: Vec<u8>,
}

impl<W: Write> Encoder<W> {
    pub fn new(out: W, shape: Shape, metadata: &Metadata, compression: Compression) -> io::Result<Self> {
        let compressed = SharedBuffer::default();
        let chunks = SharedBuffer::default();
        Ok(Self {
            out,
            compressor: Compressor::new(compression, compressed.clone())?,
            compressed,
            chunk_writer: header(chunks.clone(), shape, metadata)?.write_header().map_err(io_error)?,
            chunks,
            pixel_bytes: shape.layout.bytes(),
            above: vec![0; shape.row_bytes()],
            filtered: vec![0; 1 + shape.row_bytes()],
        })
    }

    pub fn row(&mut self, row: &[u8]) -> io::Result<()> {
        let changed = differing(row, &self.above);
        if changed.is_empty() {
            self.filtered[0] = UP;
            self.compressor.write(&self.filtered)?;
        } else {
            // Where a pixel and its left neighbour both equal those above, Paeth predicts it exactly.
            let span = changed.start..row.len().min(changed.end + self.pixel_bytes);
            self.filtered[0] = PAETH;
            paeth(row, &self.above, self.pixel_bytes, span.clone(), &mut self.filtered[1..]);
            self.compressor.write(&self.filtered)?;
            self.filtered[1..][span].fill(0);
            self.above[changed.clone()].copy_from_slice(&row[changed]);
        }
        if self.compressed.len() >= CHUNK_BYTES {
            self.chunk_writer.write_chunk(png::chunk::IDAT, &self.compressed.take()).map_err(io_error)?;
            self.out.write_all(&self.chunks.take())?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.compressor.finish()?;
        self.chunk_writer.write_chunk(png::chunk::IDAT, &self.compressed.take()).map_err(io_error)?;
        self.chunk_writer.finish().map_err(io_error)?;
        self.out.write_all(&self.chunks.take())?;
        Ok(self.out)
    }
}

fn paeth(row: &[u8], above: &[u8], pixel_bytes: usize, span: std::ops::Range<usize>, out: &mut [u8]) {
    for at in span.start..span.end.min(pixel_bytes) {
        out[at] = row[at].wrapping_sub(above[at]);
    }
    let (start, end) = (span.start.max(pixel_bytes), span.end.max(pixel_bytes));
    let (here, left) = (start..end, start - pixel_bytes..end - pixel_bytes);
    let neighbours = row[left.clone()].iter().zip(&above[here.clone()]).zip(&above[left]);
    for ((out, value), ((&a, &b), &c)) in out[here.clone()].iter_mut().zip(&row[here]).zip(neighbours) {
        // Distances of a + b - c from each, in bytes so that this vectorises. When a and b lie on the
        // same side of c, the one from c is the sum of the others and cannot be the least.
        let (from_a, from_b) = (b.abs_diff(c), a.abs_diff(c));
        let from_c = if (a < c) == (c < b) { from_a.abs_diff(from_b) } else { u8::MAX };
        let nearest = if from_b <= from_c { b } else { c };
        *out = value.wrapping_sub(if from_a <= from_b.min(from_c) { a } else { nearest });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeded_pictures_decode_to_what_was_encoded() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..300 {
            let layout = [Layout::Grey8, Layout::Grey16, Layout::Rgb8, Layout::Rgba8][round % 4];
            let (width, height) = (random.u32(1..90), random.u32(1..20));
            let mut data = vec![random.u8(..); (width * height) as usize * layout.bytes()];
            for _ in 0..random.usize(0..2 * data.len()) >> random.u32(0..8) {
                let at = random.usize(..data.len());
                data[at] = [random.u8(..), random.u8(0..3), random.u8(253..)][round % 3];
            }
            let (picture, mut bytes) = (Picture::new(width, height, layout, data), Vec::new());
            let compression = [Compression::Fast, Compression::Balanced, Compression::Best][random.usize(..3)];
            encode(&picture, &mut bytes, compression).unwrap();
            let mut decoded = vec![0; picture.data.len()];
            png::Decoder::new(io::Cursor::new(bytes)).read_info().unwrap().next_frame(&mut decoded).unwrap();
            assert_eq!(decoded, picture.data, "round {round}");
        }
    }
}
