//! PLY, text and binary, through `ply-rs-bw`.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Property, PropertyAccess, PropertyAccessResult};

use super::loose_images::LooseImages;
use super::{Coordinates, Files, Soup, soup};
use crate::input;
use crate::scene::{MapSlot, Texture};

pub fn read(bytes: &[u8], path: &Path, files: &mut dyn Files) -> Result<Vec<Soup>, String> {
    let decoded = (!bytes.starts_with(b"ply")).then(|| input::decode(bytes));
    let Parts { header, textures, body } = split(decoded.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    let explain = |error| format!("it is damaged or cut off: {:.200}", format!("{error}").replace(['\n', '\t'], " "));
    let header = Parser::<Face>::new().read_header(&mut Reader::new(header.as_bytes())).map_err(explain)?;

    let mut body_reader = Reader::new(body);
    let (mut soup, mut faces, mut edges) = (Soup::default(), Vec::new(), Vec::new());
    for element in header.elements.values() {
        if element.count > body.len() {
            return Err(format!(
                "it is cut off (truncated): its header claims {} of `{}`",
                element.count, element.name
            ));
        }
        if element.name == "vertex" {
            let vertices = Parser::new().read_payload_for_element(&mut body_reader, element, &header);
            let vertices: Vec<Vertex> = vertices.map_err(explain)?;
            add_vertices(&mut soup, &vertices, element)?;
            if element.properties.contains_key("alpha") && vertices.iter().any(|vertex| vertex.0[ALPHA] < 1.0) {
                files.ledger().warn(format!("{}: its vertices' alpha is left out", path.display()));
            }
        } else if !element.properties.is_empty() {
            soup::check_count(element.count as u64)?;
            let items = Parser::<Face>::new().read_payload_for_element(&mut body_reader, element, &header);
            let items = items.map_err(explain)?.into_iter();
            match element.name.as_str() {
                "face" => faces.extend(items),
                "tristrips" => faces.extend(items.flat_map(Face::unstrip)),
                "edge" => edges.extend(items.filter_map(|edge| Some([edge.ends[0]?, edge.ends[1]?]))),
                _ => {}
            }
        }
    }
    if faces.is_empty() {
        let points = (0..soup.positions.len() as u32).map(|vertex| [vertex; 2]);
        soup.strokes = if edges.is_empty() { points.collect() } else { edges };
        return Ok(vec![soup]);
    }
    if !edges.is_empty() {
        files.ledger().warn(format!("{}: its edges are left out", path.display()));
    }
    let mut soups = with_faces(soup, &faces)?;
    let mut images = LooseImages::default();
    for (&number, soup) in soups.iter_mut().filter(|(_, soup)| !soup.mesh.uvs.is_empty()) {
        if let Some(image) = textures.get(number).and_then(|name| images.get(name, path, files)) {
            Arc::make_mut(&mut soup.look).add_map(MapSlot::Color, Texture::default(), image, Coordinates::default());
        }
    }
    Ok(soups.into_values().collect())
}

/// A soup for each texture number.
fn with_faces(mut vertices: Soup, faces: &[Face]) -> Result<BTreeMap<usize, Soup>, String> {
    const OUT_OF_RANGE: &str = "a face's vertex index is out of range";
    let has_colors = vertices.mesh.colors.is_empty() && faces.iter().any(|face| face.color.is_some());
    let has_uvs = faces.iter().any(|face| !face.uvs.is_empty());
    let mut soups: BTreeMap<usize, Soup> = BTreeMap::new();
    if !has_colors && !has_uvs {
        faces.iter().try_for_each(|face| vertices.add_polygon(&face.corners))?;
        return Ok(BTreeMap::from([(0, vertices)]));
    }
    // Each face gets vertices of its own.
    for face in faces {
        let positions = face.corners.iter().map(|&corner| vertices.positions.get(corner as usize).copied());
        let positions = positions.collect::<Option<Vec<_>>>().ok_or(OUT_OF_RANGE)?;
        let mut own = Soup { positions, mesh: vertices.mesh.select(&face.corners), ..Soup::bare(&vertices) };
        let count = face.corners.len();
        if has_colors {
            own.mesh.colors = vec![face.color.unwrap_or([1.0; 3]); count];
        }
        if has_uvs {
            own.mesh.uvs = face.uvs.as_chunks().0.to_vec();
            own.mesh.uvs.resize(count, [0.0; 2]);
        }
        own.add_polygon(&(0..count as u32).collect::<Vec<_>>())?;
        soups.entry(face.texture).or_default().append(own);
    }
    Ok(soups)
}

struct Parts<'a> {
    /// Without the free text that some exporters put in it.
    header: String,
    /// What `comment TextureFile` names.
    textures: Vec<String>,
    body: &'a [u8],
}

fn split(bytes: &[u8]) -> Result<Parts<'_>, String> {
    let (mut header, mut textures, mut length) = (String::new(), Vec::new(), 0);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        length += line.len();
        let line = String::from_utf8_lossy(line);
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            ["ply" | "format" | "element" | "property" | "end_header", ..] => header.extend([&words.join(" "), "\n"]),
            ["comment", key, ref name @ ..] if key.eq_ignore_ascii_case("TextureFile") => textures.push(name.join(" ")),
            _ => {}
        }
        if words == ["end_header"] {
            return Ok(Parts { header, textures, body: &bytes[length..] });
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

const ALPHA: usize = 11;

/// A position, a normal, texture coordinates, a colour and its alpha.
struct Vertex([f64; 12]);

fn slot(property: &str) -> Option<usize> {
    Some(match property {
        "s" | "u" | "texture_u" | "texture_s" => 6,
        "t" | "v" | "texture_v" | "texture_t" => 7,
        "red" | "r" | "diffuse_red" => 8,
        "green" | "g" | "diffuse_green" => 9,
        "blue" | "b" | "diffuse_blue" => 10,
        "alpha" => ALPHA,
        _ => ["x", "y", "z", "nx", "ny", "nz"].iter().position(|name| *name == property)?,
    })
}

impl PropertyAccess for Vertex {
    fn new() -> Self {
        Self([0.0; 12])
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let Some(slot) = slot(name) else { return PropertyAccessResult::Ignored };
        let (value, white) = number(&property);
        self.0[slot] = if slot >= 8 { value / white } else { value };
        PropertyAccessResult::Set
    }
}

/// Its value, and the value that would stand for white.
fn number(property: &Property) -> (f64, f64) {
    match *property {
        Property::Double(value) => (value, 1.0),
        Property::Float(value) => (value.into(), 1.0),
        Property::UShort(value) => (value.into(), 65535.0),
        Property::Int(value) => (value.into(), 255.0),
        Property::UInt(value) => (value.into(), 255.0),
        _ => (property.to_f32_lossy().unwrap_or(f32::NAN).into(), 255.0),
    }
}

/// A face, a list of strips or an edge.
#[derive(Default)]
struct Face {
    corners: Vec<u32>,
    color: Option<[f32; 3]>,
    /// Two for each corner.
    uvs: Vec<f32>,
    texture: usize,
    ends: [Option<u32>; 2],
}

impl Face {
    /// What a negative index becomes. It parts strips, and is out of range anywhere else.
    const BREAK: u32 = u32::MAX;

    fn unstrip(self) -> Vec<Self> {
        let mut triangles = Vec::new();
        for strip in self.corners.split(|&corner| corner == Self::BREAK) {
            // Every other triangle is turned over, so that all wind one way.
            let corners = (2..strip.len()).map(|i| vec![strip[i - 2 + i % 2], strip[i - 1 - i % 2], strip[i]]);
            triangles.extend(corners.map(|corners| Self { corners, color: self.color, ..Self::default() }));
        }
        triangles
    }
}

impl PropertyAccess for Face {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let index = |signed: i32| u32::try_from(signed).unwrap_or(Self::BREAK);
        match (name, property) {
            ("vertex_indices" | "vertex_index", list) => {
                self.corners = match list {
                    Property::ListInt(list) => list.into_iter().map(index).collect(),
                    Property::ListShort(list) => list.into_iter().map(|short| index(short.into())).collect(),
                    Property::ListChar(list) => list.into_iter().map(|byte| index(byte.into())).collect(),
                    other => other.to_u32_list().unwrap_or(vec![Self::BREAK; 3]),
                }
            }
            ("texcoord", Property::ListFloat(list)) => self.uvs = list,
            ("texcoord", Property::ListDouble(list)) => self.uvs = list.into_iter().map(|uv| uv as f32).collect(),
            ("texnumber", property) => self.texture = number(&property).0 as usize,
            ("vertex1", property) => self.ends[0] = Some(number(&property).0 as u32),
            ("vertex2", property) => self.ends[1] = Some(number(&property).0 as u32),
            (_, property) => {
                let Some(channel @ 8..ALPHA) = slot(name) else { return PropertyAccessResult::Ignored };
                let (value, white) = number(&property);
                self.color.get_or_insert([1.0; 3])[channel - 8] = (value / white) as f32;
            }
        }
        PropertyAccessResult::Set
    }
}
