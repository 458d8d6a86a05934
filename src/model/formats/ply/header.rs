//! A PLY file's header. Free text, which some exporters put in it, is passed over.

use crate::model::primitive;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return None,
        })
    }

    /// The value that stands for white.
    pub fn white(self) -> f64 {
        match self {
            Self::F32 | Self::F64 => 1.0,
            Self::U16 => 65535.0,
            _ => 255.0,
        }
    }
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// If it is a list, the type of its length.
    pub length: Option<Scalar>,
}

pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// What `comment TextureFile` names.
    pub textures: Vec<String>,
}

impl Header {
    /// Also gives the rest of the file.
    pub fn read(bytes: &[u8]) -> Result<(Self, &[u8]), String> {
        let (mut encoding, mut elements, mut textures, mut length) = (None, Vec::<Element>::new(), Vec::new(), 0);
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            length += line.len();
            let line = String::from_utf8_lossy(line);
            let damaged = || format!("its header is damaged at `{:.80}`", line.trim());
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["format", "ascii", ..] => encoding = Some(Encoding::Text),
                ["format", "binary_little_endian", ..] => encoding = Some(Encoding::LittleEndian),
                ["format", "binary_big_endian", ..] => encoding = Some(Encoding::BigEndian),
                ["element", name, count] => {
                    let count = count.parse().map_err(|_| damaged())?;
                    elements.push(Element { name: name.into(), count, properties: Vec::new() });
                }
                ["property", ref words @ ..] => {
                    let (element, property) = elements.last_mut().zip(property(words)).ok_or_else(damaged)?;
                    element.properties.push(property);
                }
                ["format" | "element", ..] => return Err(damaged()),
                ["comment", key, ref name @ ..] if key.eq_ignore_ascii_case("TextureFile") => {
                    textures.push(name.join(" "));
                }
                ["end_header"] => {
                    let encoding = encoding.ok_or("its header is damaged: it has no `format` line")?;
                    return Ok((Self { encoding, elements, textures }, &bytes[length..]));
                }
                _ => {}
            }
        }
        Err("it has no complete PLY header".into())
    }

    /// Refuses counts that a file of this length cannot hold, or that are past the limit.
    pub fn check_counts(&self, length: u64) -> Result<(), String> {
        let mut has_only_points = true;
        for Element { name, count, properties } in &self.elements {
            if *count as u64 > length {
                return Err(format!("it is cut off (truncated): its header claims {count} of `{name}`"));
            }
            if name != "vertex" && !properties.is_empty() {
                primitive::check_count(*count as u64)?;
                has_only_points &= *count == 0 || !["face", "tristrips", "edge"].contains(&name.as_str());
            }
        }
        match self.elements.iter().rfind(|element| element.name == "vertex") {
            // Each point is drawn as two triangles.
            Some(vertices) if has_only_points => primitive::check_count(2 * vertices.count as u64),
            _ => Ok(()),
        }
    }
}

fn property(words: &[&str]) -> Option<Property> {
    let (length, scalar, name) = match *words {
        ["list", length, scalar, name] => (Some(Scalar::named(length)?), scalar, name),
        [scalar, name] => (None, scalar, name),
        _ => return None,
    };
    Some(Property { name: name.into(), scalar: Scalar::named(scalar)?, length })
}
