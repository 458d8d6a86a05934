//! STL: binary, and text through `stl_io`. Facet normals are often wrong, so they are not used.

mod colors;

use std::io::{self, BufRead, Cursor};
use std::path::Path;

use glam::Vec3;

use super::reader::Reader;
use crate::geometry::weld::{self, Key, Welder};
use crate::input::{self, Head};
use crate::model::{FileResolver, LoadOptions, Model, Primitive, UpHint, primitive};
use crate::parallel;
use crate::revision::Correction;
use crate::scene::UpAxis;

const HEADER: usize = 80;
/// A normal, three corners and two spare bytes.
const FACET: usize = 50;

/// The bits of its corners' coordinates.
type Facet = [[u32; 3]; 3];

enum Encoding {
    Text,
    Binary { triangles: usize },
}

impl Encoding {
    /// `bytes` need only be the start of a file of this length.
    fn of(bytes: &[u8], length: u64) -> Result<Self, String> {
        // Many binary files start with "solid" too; their length gives them away.
        let count = stated_triangles(bytes);
        let needed = count.map(|count| HEADER as u64 + 4 + FACET as u64 * count);
        let start = input::decode(&bytes[..bytes.len().min(512)]).trim_start().to_lowercase();
        if needed != Some(length) && start.starts_with("solid") && !start.contains('\0') {
            Ok(Self::Text)
        } else if let Some(count) = count.filter(|_| needed <= Some(length)) {
            primitive::check_count(count)?;
            Ok(Self::Binary { triangles: count as usize })
        } else {
            let claim = count.map(|count| format!(": its header claims {count} triangles")).unwrap_or_default();
            Err(format!("it is cut off (truncated), or not STL{claim}"))
        }
    }
}

const EXPORTERS: &[(&str, UpAxis)] =
    &[("blender", UpAxis::Z), ("openscad", UpAxis::Z), ("sketchup", UpAxis::Z), ("rhinoceros", UpAxis::Z)];

pub struct Stl;

impl Reader for Stl {
    fn has_signature(&self, _: &[u8]) -> bool {
        false
    }

    fn check_head(&self, head: &Head<'_>) -> Result<(), String> {
        Encoding::of(head.bytes, head.length).map(drop)
    }

    fn read(
        &self,
        bytes: Vec<u8>,
        _: &Path,
        _: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String> {
        let primitive = read_primitive(&bytes)?;
        if !primitive.mesh.colors.is_empty() {
            files.dependencies().corrections.insert(Correction::ModelColors);
        }
        Ok(Model::from_primitives(vec![primitive], UpHint::from_header(&bytes, EXPORTERS, UpAxis::Z)))
    }

    fn track_references(&self, _: &mut dyn BufRead, _: &Path, _: &mut dyn FileResolver) -> io::Result<()> {
        Ok(())
    }
}

fn read_primitive(bytes: &[u8]) -> Result<Primitive, String> {
    match Encoding::of(bytes, bytes.len() as u64)? {
        Encoding::Text => {
            let facets = text_facets(&input::decode(bytes))?;
            Ok(welded(facets.len(), |index| facets[index]))
        }
        Encoding::Binary { triangles } => {
            let facets = &bytes[HEADER + 4..].as_chunks::<FACET>().0[..triangles];
            let mut primitive = welded(triangles, |index| binary_facet(&facets[index]));
            let attributes = facets.iter().map(|&[.., low, high]| u16::from_le_bytes([low, high]));
            if let Some(colors) = colors::of_facets(&bytes[..HEADER], attributes) {
                paint(&mut primitive, &colors);
            }
            Ok(primitive)
        }
    }
}

/// Gives each triangle its colour, splitting the vertices between colours.
fn paint(primitive: &mut Primitive, colors: &[[f32; 3]]) {
    let mesh = &mut primitive.mesh;
    mesh.positions = primitive.positions.iter().map(|position| position.as_vec3().into()).collect();
    mesh.colors = mesh.split_by(|triangle, _| colors[triangle]);
    primitive.positions = mesh.positions.drain(..).map(|position| Vec3::from(position).as_dvec3()).collect();
}

/// The count in a binary file's header.
fn stated_triangles(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER..)?.first_chunk()?).into())
}

#[inline]
fn binary_facet(bytes: &[u8; FACET]) -> Facet {
    let number = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
    let corner = |first: usize| [number(first), number(first + 1), number(first + 2)];
    [corner(3), corner(6), corner(9)]
}

fn text_facets(text: &str) -> Result<Vec<Facet>, String> {
    let explain = |error: std::io::Error| format!("it is damaged: {:.200}", error.to_string());
    let mut text = Cursor::new(normalize_text(text));
    let mut facets = Vec::new();
    for facet in stl_io::create_stl_reader(&mut text).map_err(explain)? {
        facets.push(facet.map_err(explain)?.vertices.map(|vertex| vertex.0.map(f32::to_bits)));
    }
    Ok(facets)
}

/// Neighbours in a file are mostly neighbours in space, so each stretch is welded by itself first.
fn welded(count: usize, facet: impl Fn(usize) -> Facet + Sync) -> Primitive {
    let stretches = parallel::map_ranges(count, |range| {
        let mut welder = Welder::with_capacity(range.len());
        let mut triangles = Vec::with_capacity(range.len());
        for [a, b, c] in range.map(&facet) {
            triangles.push([welder.number(Key(a)), welder.number(Key(b)), welder.number(Key(c))]);
        }
        (triangles, welder.keys)
    });
    let (triangles, keys): (Vec<_>, Vec<_>) = stretches.into_iter().unzip();
    let all_keys = keys.concat();
    let numbers = weld::numbers(all_keys.len(), |index| all_keys[index]);

    let gather_positions = || {
        let mut positions = Vec::with_capacity(numbers.len());
        for (Key(bits), &number) in all_keys.into_iter().zip(&numbers) {
            if number as usize == positions.len() {
                positions.push(Vec3::from(bits.map(f32::from_bits)).as_dvec3());
            }
        }
        positions
    };
    let renumber_triangles = || {
        let (mut all, mut rest) = (Vec::with_capacity(count), &numbers[..]);
        for (triangles, keys) in triangles.into_iter().zip(keys) {
            let renumber = |own: u32| rest[own as usize];
            all.extend(triangles.iter().map(|&[a, b, c]| [renumber(a), renumber(b), renumber(c)]));
            rest = &rest[keys.len()..];
        }
        all
    };
    let mut primitive = Primitive::default();
    (primitive.positions, primitive.mesh.triangles) = parallel::join(gather_positions, renumber_triangles);
    primitive
}

/// Joins several solids into one, in lower case and with blank normals.
fn normalize_text(source: &str) -> String {
    let mut text = String::from("solid all\n");
    let mut is_closed = false;
    for line in source.split(['\n', '\r']).map(|line| line.trim().to_ascii_lowercase()).filter(|line| !line.is_empty())
    {
        is_closed = line.starts_with("endsolid") || line.starts_with("end solid");
        if line.starts_with("facet") {
            text.push_str("facet normal 0 0 0\n");
        } else if !is_closed && !line.starts_with("solid") {
            text.extend([&line, "\n"]);
        }
    }
    if is_closed { text + "endsolid\n" } else { text }
}
