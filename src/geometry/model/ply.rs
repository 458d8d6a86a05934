//! PLY, text and binary, through `ply-rs-bw`.

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Property, PropertyAccess, PropertyAccessResult};

use super::{Soup, soup};
use crate::input;

pub fn read(bytes: &[u8]) -> Result<Vec<Soup>, String> {
    let decoded = (!bytes.starts_with(b"ply")).then(|| input::decode(bytes));
    let (header, body) = split(decoded.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    let explain = |error| format!("it is damaged or cut off: {:.200}", format!("{error}").replace(['\n', '\t'], " "));
    let header = Parser::<Face>::new().read_header(&mut Reader::new(header.as_bytes())).map_err(explain)?;

    let mut body_reader = Reader::new(body);
    let (mut soup, mut faces) = (Soup::default(), Vec::new());
    for element in header.elements.values() {
        if element.count > body.len() {
            return Err(format!(
                "it is cut off (truncated): its header claims {} of `{}`",
                element.count, element.name
            ));
        }
        if element.name == "vertex" {
            let vertices = Parser::new().read_payload_for_element(&mut body_reader, element, &header);
            add_vertices(&mut soup, &vertices.map_err(explain)?, element)?;
        } else {
            soup::check_count(if element.name == "face" { element.count as u64 } else { 0 })?;
            let items = Parser::<Face>::new().read_payload_for_element(&mut body_reader, element, &header);
            faces.extend(items.map_err(explain)?.into_iter().filter(|_| element.name == "face"));
        }
    }
    for Face(polygon) in faces {
        soup.add_polygon(&polygon.ok_or("a face's vertex index is out of range")?)?;
    }
    Ok(vec![soup])
}

/// The header without the free text that some exporters put in it, and the data after it.
fn split(bytes: &[u8]) -> Result<(String, &[u8]), String> {
    let (mut header, mut length) = (String::new(), 0);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        length += line.len();
        let line = String::from_utf8_lossy(line);
        let words: Vec<&str> = line.split_whitespace().collect();
        if let Some(&("ply" | "format" | "element" | "property" | "end_header")) = words.first() {
            header.extend([&words.join(" "), "\n"]);
        }
        if words == ["end_header"] {
            return Ok((header, &bytes[length..]));
        }
    }
    Err("it has no complete PLY header".into())
}

fn add_vertices(soup: &mut Soup, vertices: &[Vertex], element: &ElementDef) -> Result<(), String> {
    let has = |slots: std::ops::Range<usize>| {
        slots.into_iter().all(|wanted| element.properties.keys().any(|name| slot(name) == Some(wanted)))
    };
    fn gather<const N: usize>(vertices: &[Vertex], first: usize) -> Vec<[f32; N]> {
        vertices.iter().map(|vertex| std::array::from_fn(|index| vertex.0[first + index] as f32)).collect()
    }
    if !has(0..3) {
        return Err("its vertices lack x, y or z".into());
    }
    soup.positions = vertices.iter().map(|vertex| glam::DVec3::from_slice(&vertex.0)).collect();
    soup.mesh.normals = if has(3..6) { gather(vertices, 3) } else { Vec::new() };
    soup.mesh.uvs = if has(6..8) { gather(vertices, 6) } else { Vec::new() };
    soup.mesh.colors = if has(8..11) { gather(vertices, 8) } else { Vec::new() };
    Ok(())
}

/// A position, a normal, texture coordinates and a colour.
struct Vertex([f64; 11]);

fn slot(property: &str) -> Option<usize> {
    Some(match property {
        "s" | "u" | "texture_u" | "texture_s" => 6,
        "t" | "v" | "texture_v" | "texture_t" => 7,
        "red" | "r" | "diffuse_red" => 8,
        "green" | "g" | "diffuse_green" => 9,
        "blue" | "b" | "diffuse_blue" => 10,
        _ => ["x", "y", "z", "nx", "ny", "nz"].iter().position(|name| *name == property)?,
    })
}

impl PropertyAccess for Vertex {
    fn new() -> Self {
        Self([0.0; 11])
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let Some(slot) = slot(name) else { return PropertyAccessResult::Ignored };
        let (value, white) = match property {
            Property::Double(value) => (value, 1.0),
            Property::Float(value) => (value.into(), 1.0),
            Property::UShort(value) => (value.into(), 65535.0),
            Property::Int(value) => (value.into(), 255.0),
            other => (other.to_f32_lossy().unwrap_or(f32::NAN).into(), 255.0),
        };
        self.0[slot] = if slot >= 8 { value / white } else { value };
        PropertyAccessResult::Set
    }
}

/// None when an index is negative.
struct Face(Option<Vec<u32>>);

impl PropertyAccess for Face {
    fn new() -> Self {
        Self(Some(Vec::new()))
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        if !["vertex_indices", "vertex_index"].contains(&name) {
            return PropertyAccessResult::Ignored;
        }
        self.0 = property.to_u32_list();
        PropertyAccessResult::Set
    }
}
