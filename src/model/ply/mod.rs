//! PLY, text and binary.

mod body;
mod faces;
mod header;

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use body::Body;
use faces::Faces;
use glam::DVec3;
use header::{Element, Header};

use super::loose_images::LooseImages;
use super::references::read_up_to;
use super::{FileResolver, Primitive, UvMapping};
use crate::input;
use crate::scene::{MapSlot, Texture};

/// Where each attribute starts among a vertex's numbers.
const POSITION: usize = 0;
const NORMAL: usize = 3;
const UV: usize = 6;
const RED: usize = 8;
const ALPHA: usize = 11;

fn slot(property: &str) -> Option<usize> {
    Some(match property {
        "s" | "u" | "texture_u" | "texture_s" => UV,
        "t" | "v" | "texture_v" | "texture_t" => UV + 1,
        "red" | "r" | "diffuse_red" => RED,
        "green" | "g" | "diffuse_green" => RED + 1,
        "blue" | "b" | "diffuse_blue" => RED + 2,
        "alpha" => ALPHA,
        _ => ["x", "y", "z", "nx", "ny", "nz"].iter().position(|name| *name == property)?,
    })
}

/// The text of a file that has a byte-order mark or the like before its signature.
fn decode_marked(bytes: &[u8]) -> Option<Cow<'_, str>> {
    (!bytes.starts_with(b"ply")).then(|| input::decode(bytes))
}

pub fn check_head(head: &input::Head<'_>) -> Result<(), String> {
    let decoded = decode_marked(head.bytes);
    match Header::read(decoded.as_ref().map_or(head.bytes, |text| text.as_bytes())) {
        Ok((header, _)) => header.check_counts(head.length),
        // It may go on past the head.
        Err(_) => Ok(()),
    }
}

pub fn read(bytes: &[u8], path: &Path, files: &mut dyn FileResolver) -> Result<Vec<Primitive>, String> {
    let decoded = decode_marked(bytes);
    let (header, rest) = Header::read(decoded.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    header.check_counts(rest.len() as u64)?;
    let mut body = Body { rest, encoding: header.encoding };
    let (mut soup, mut faces) = (Primitive::default(), Faces::default());
    for element in &header.elements {
        if element.name == "vertex" {
            let has_alpha;
            (soup, has_alpha) = vertices(element, &mut body)?;
            if has_alpha {
                files.dependencies().warn(format!("{}: its vertices' alpha is left out", path.display()));
            }
        } else if !element.properties.is_empty() {
            faces.read(element, &mut body)?;
        }
    }
    if faces.polygons.is_empty() {
        let points = (0..soup.positions.len() as u32).map(|vertex| [vertex; 2]);
        soup.strokes = if faces.edges.is_empty() { points.collect() } else { faces.edges };
        return Ok(vec![soup]);
    }
    if !faces.edges.is_empty() {
        files.dependencies().warn(format!("{}: its edges are left out", path.display()));
    }
    let mut soups = faces.over(soup)?;
    let mut images = LooseImages::default();
    for (&number, soup) in soups.iter_mut().filter(|(_, soup)| !soup.mesh.uvs.is_empty()) {
        if let Some(image) = header.textures.get(number).and_then(|name| images.get(name, path, files)) {
            Arc::make_mut(&mut soup.material).add_map(MapSlot::Color, Texture::default(), image, UvMapping::default());
        }
    }
    Ok(soups.into_values().collect())
}

/// The textures that its header names.
pub fn references(file: impl Read) -> io::Result<Vec<String>> {
    const LONGEST_HEADER: u64 = 1 << 20;
    let head = read_up_to(file, LONGEST_HEADER)?;
    let decoded = decode_marked(&head);
    let header = Header::read(decoded.as_ref().map_or(&head, |text| text.as_bytes()));
    Ok(header.map_or(Vec::new(), |(header, _)| header.textures))
}

/// Also tells whether any is less than opaque.
fn vertices(element: &Element, body: &mut Body<'_>) -> Result<(Primitive, bool), String> {
    let slots: Vec<Option<usize>> = element.properties.iter().map(|property| slot(&property.name)).collect();
    let has = |first: usize, count: usize| (first..first + count).all(|wanted| slots.contains(&Some(wanted)));
    if !has(POSITION, 3) {
        return Err("its vertices lack x, y or z".into());
    }
    fn narrow<const N: usize>(numbers: &[f64]) -> [f32; N] {
        std::array::from_fn(|index| numbers[index] as f32)
    }
    let (has_normals, has_uvs, has_colors) = (has(NORMAL, 3), has(UV, 2), has(RED, 3));
    let (mut soup, mut has_alpha) = (Primitive::default(), false);
    let mut numbers = [1.0; ALPHA + 1];
    for _ in 0..element.count {
        body.read_item(element, |property, value| match slots[property] {
            Some(slot @ RED..) => numbers[slot] = value / element.properties[property].scalar.white(),
            Some(slot) => numbers[slot] = value,
            None => {}
        })?;
        soup.positions.push(DVec3::from_slice(&numbers[POSITION..]));
        soup.mesh.normals.extend(has_normals.then(|| narrow(&numbers[NORMAL..])));
        soup.mesh.uvs.extend(has_uvs.then(|| narrow(&numbers[UV..])));
        soup.mesh.colors.extend(has_colors.then(|| narrow(&numbers[RED..])));
        has_alpha |= numbers[ALPHA] < 1.0;
    }
    Ok((soup, has_alpha))
}
