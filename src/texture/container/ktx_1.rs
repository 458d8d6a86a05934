//! KTX 1: thirteen words of header, key-value pairs, then each level behind its length.

use std::borrow::Cow;

use super::header::{CUT_OFF, Encoding, Header, orient};
use super::pixels::Pixels;
use crate::texture::{BlockFormat, Image};

struct Cursor<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Cursor<'a> {
    /// Takes `length` bytes, and the padding up to the next word.
    fn take(&mut self, length: usize) -> Result<&'a [u8], String> {
        let taken = self.rest.get(..length).ok_or(CUT_OFF)?;
        self.rest = self.rest.get(length.next_multiple_of(4)..).unwrap_or_default();
        Ok(taken)
    }

    fn word(&mut self) -> Result<u32, String> {
        let bytes = *self.take(4)?.first_chunk().ok_or(CUT_OFF)?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }
}

/// A file whose header has been read.
pub struct Start<'a> {
    header: Header,
    /// The size of the numbers whose bytes must be reversed, if any must.
    swapped_size: Option<usize>,
    pair_bytes: usize,
    file: Cursor<'a>,
}

impl<'a> Start<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, String> {
        let mut file = Cursor { rest: bytes.get(12..).unwrap_or_default(), big_endian: false };
        file.big_endian = match file.word()? {
            0x0403_0201 => false,
            0x0102_0304 => true,
            _ => return Err("the KTX header is damaged".into()),
        };
        let mut words = [0; 12];
        for word in &mut words {
            *word = file.word()?;
        }
        let [gl_type, type_size, format, internal, _, width, height, depth, layers, faces, levels, pair_bytes] = words;
        let encoding = match gl_type {
            0 => BlockFormat::from_gl(internal).map(Encoding::Blocks),
            _ => Pixels::from_gl(format, gl_type).map(Encoding::Pixels),
        };
        let encoding = encoding.ok_or_else(|| format!("its GL format {internal:#06x} is not supported"))?;
        let header = Header { encoding, width, height, depth, layers, faces, levels, row_alignment: 4 }.checked()?;
        let swapped_size =
            (file.big_endian && [2, 4].contains(&type_size) && gl_type != 0).then_some(type_size as usize);
        Ok(Self { header, swapped_size, pair_bytes: pair_bytes as usize, file })
    }
}

pub fn decode(bytes: &[u8]) -> Result<Image, String> {
    let Start { header, swapped_size, pair_bytes, mut file } = Start::read(bytes)?;
    let mut pairs = Cursor { rest: file.take(pair_bytes)?, ..file };
    let mut orientation = &[][..];
    while let Ok(pair) = pairs.word().and_then(|length| pairs.take(length as usize)) {
        // Some writers capitalise the O.
        match pair.split_at_checked(15) {
            Some((key, value)) if key.eq_ignore_ascii_case(b"KTXorientation\0") => orientation = value,
            _ => {}
        }
    }

    let mut image = header.image();
    for level in 0..header.levels {
        let (stated, face_bytes) = (file.word()? as usize, header.face_bytes(level));
        if stated != face_bytes && stated != face_bytes * header.faces as usize {
            return Err(format!("mip level {level} claims {stated} bytes where its size needs {face_bytes}"));
        }
        let mut data = Cow::Borrowed(file.take(face_bytes * header.faces as usize)?);
        if let Some(size) = swapped_size {
            data.to_mut().chunks_mut(size).for_each(<[u8]>::reverse);
        }
        header.add_level(&mut image, &data)?;
    }
    Ok(orient(image, orientation))
}
