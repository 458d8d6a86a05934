//! The numbers after a PLY file's header, as text or binary.

use super::header::{Element, Encoding, Property, Scalar};

pub struct Body<'a> {
    pub rest: &'a [u8],
    pub encoding: Encoding,
}

impl Body<'_> {
    /// Reads one item. `take` gets each of its numbers, those of lists too, after the index of its property.
    pub fn read_item(&mut self, element: &Element, take: impl FnMut(usize, f64)) -> Result<(), String> {
        if self.encoding != Encoding::Text {
            let read = read_properties(element, |scalar| self.binary(scalar), take);
            return read.ok_or_else(|| format!("it is damaged or cut off (truncated) in a `{}`", element.name));
        }
        let rest = self.rest.trim_ascii_start();
        let line;
        (line, self.rest) = rest.split_at(memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
        let mut words = std::str::from_utf8(line).unwrap_or_default().split_ascii_whitespace();
        read_properties(element, |scalar| parse(words.next()?, scalar), take).ok_or_else(|| {
            let line = String::from_utf8_lossy(line);
            format!("it is damaged or cut off (truncated) in the `{}` `{:.80}`", element.name, line.trim())
        })
    }

    /// Reads the usual face: little-endian, and nothing but a list of three indices. None if the next is another kind.
    pub fn plain_triangle(&mut self, element: &Element) -> Option<[u32; 3]> {
        let [Property { length: Some(Scalar::U8), scalar: Scalar::I32 | Scalar::U32, .. }] = element.properties[..]
        else {
            return None;
        };
        let ([3, indices @ ..], rest) = self.rest.split_first_chunk::<13>()? else { return None };
        if self.encoding != Encoding::LittleEndian {
            return None;
        }
        self.rest = rest;
        let words = indices.as_chunks().0;
        Some([u32::from_le_bytes(words[0]), u32::from_le_bytes(words[1]), u32::from_le_bytes(words[2])])
    }

    #[inline(always)]
    fn binary(&mut self, scalar: Scalar) -> Option<f64> {
        Some(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.bytes()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.bytes()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.bytes()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.bytes()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.bytes()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.bytes()?).into(),
            Scalar::F32 => f32::from_le_bytes(self.bytes()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.bytes()?),
        })
    }

    /// The least significant first.
    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Some(bytes)
    }
}

fn read_properties(
    element: &Element,
    mut next: impl FnMut(Scalar) -> Option<f64>,
    mut take: impl FnMut(usize, f64),
) -> Option<()> {
    for (index, property) in element.properties.iter().enumerate() {
        let length = match property.length {
            Some(scalar) => next(scalar).filter(|&length| length >= 0.0)? as u32,
            None => 1,
        };
        for _ in 0..length {
            take(index, next(property.scalar)?);
        }
    }
    Some(())
}

fn parse(word: &str, scalar: Scalar) -> Option<f64> {
    match scalar {
        Scalar::F32 => word.parse::<f32>().ok().map(f64::from),
        Scalar::F64 => word.parse().ok(),
        _ => word.parse::<i64>().ok().map(|whole| whole as f64),
    }
}
