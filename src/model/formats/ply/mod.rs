//! PLY, text and binary.

mod body;
mod faces;
mod header;
mod vertices;

use std::borrow::Cow;
use std::io::{self, BufRead};
use std::path::Path;
use std::sync::Arc;

use body::Body;
use faces::Faces;
use header::Header;

use super::optional_images::OptionalImages;
use super::reader::Reader;
use super::references::{read_up_to, track_files};
use crate::input::{self, Head};
use crate::model::{FileResolver, LoadOptions, Model, Primitive, UpHint, UvMapping};
use crate::revision::Correction;
use crate::scene::{MapSlot, Texture, UpAxis};

const EXPORTERS: &[(&str, UpAxis)] = &[("blender", UpAxis::Z), ("zipper", UpAxis::Y), ("cyberware", UpAxis::Y)];

pub struct Ply;

impl Reader for Ply {
    fn has_signature(&self, start: &[u8]) -> bool {
        start.starts_with(b"ply\n") || start.starts_with(b"ply\r")
    }

    fn check_head(&self, head: &Head<'_>) -> Result<(), String> {
        match Header::read(&normalize_encoding(head.bytes)) {
            Ok((header, _)) => header.check_counts(head.length),
            // It may go on past the head.
            Err(_) => Ok(()),
        }
    }

    fn read(
        &self,
        bytes: Vec<u8>,
        path: &Path,
        _: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String> {
        let mut primitives = read_primitives(&bytes, path, files)?;
        if scale_colors_from_bytes(&mut primitives) {
            files.dependencies().corrections.insert(Correction::ModelColors);
        }
        Ok(Model::from_primitives(primitives, UpHint::from_header(&bytes, EXPORTERS, UpAxis::Z)))
    }

    fn track_references(&self, file: &mut dyn BufRead, path: &Path, files: &mut dyn FileResolver) -> io::Result<()> {
        const MAX_HEADER_BYTES: u64 = 1 << 20;
        let start = read_up_to(file, MAX_HEADER_BYTES)?;
        if let Ok((header, _)) = Header::read(&normalize_encoding(&start)) {
            track_files(path, &texture_names(&header, path), files);
        }
        Ok(())
    }
}

/// MeshLab writes `<this>` for the model's own name.
fn texture_names(header: &Header, path: &Path) -> Vec<String> {
    let own_name = path.file_stem().unwrap_or_default().to_string_lossy();
    header.textures.iter().map(|name| name.replace("<this>", &own_name)).collect()
}

/// Some programs write colours from 0 to 255 as floats. Says whether these were such.
fn scale_colors_from_bytes(primitives: &mut [Primitive]) -> bool {
    let are_bytes = primitives.iter().flat_map(|it| it.mesh.colors.as_flattened()).any(|&channel| channel > 8.0);
    if are_bytes {
        for channel in primitives.iter_mut().flat_map(|it| it.mesh.colors.as_flattened_mut()) {
            *channel /= 255.0;
        }
    }
    are_bytes
}

/// Decodes a file that has a byte-order mark or the like before its signature. Any other may be binary, and is left alone.
fn normalize_encoding(bytes: &[u8]) -> Cow<'_, [u8]> {
    if bytes.starts_with(b"ply") {
        return Cow::Borrowed(bytes);
    }
    match input::decode(bytes) {
        Cow::Borrowed(text) => Cow::Borrowed(text.as_bytes()),
        Cow::Owned(text) => Cow::Owned(text.into_bytes()),
    }
}

fn read_primitives(bytes: &[u8], path: &Path, files: &mut dyn FileResolver) -> Result<Vec<Primitive>, String> {
    let bytes = normalize_encoding(bytes);
    let (header, rest) = Header::read(&bytes)?;
    header.check_counts(rest.len() as u64)?;
    let mut body = Body { rest, encoding: header.encoding };
    let (mut primitive, mut faces) = (Primitive::default(), Faces::default());
    for element in &header.elements {
        if element.name == "vertex" {
            let vertices = vertices::read(element, &mut body)?;
            primitive = vertices.primitive;
            if vertices.has_alpha {
                files.dependencies().warn(format!("{}: its vertices' alpha is left out", path.display()));
            }
            if vertices.are_splats {
                files.dependencies().warn(format!("{}: its Gaussian splats are drawn as points", path.display()));
                files.dependencies().corrections.insert(Correction::ModelColors);
            }
        } else if !element.properties.is_empty() {
            faces.read(element, &mut body)?;
        }
    }
    if faces.polygons.is_empty() {
        let points = (0..primitive.positions.len() as u32).map(|vertex| [vertex; 2]);
        primitive.strokes = if faces.edges.is_empty() { points.collect() } else { faces.edges };
        return Ok(vec![primitive]);
    }
    if !faces.edges.is_empty() {
        files.dependencies().warn(format!("{}: its edges are left out", path.display()));
    }
    let mut primitives = faces.into_primitives(primitive)?;
    let mut images = OptionalImages::default();
    for (&number, primitive) in &mut primitives {
        if !primitive.mesh.uvs.is_empty()
            && let Some(name) = texture_names(&header, path).get(number)
            && let Some(image) = images.get(name, path, files)
        {
            Arc::make_mut(&mut primitive.material).add_map(
                MapSlot::Color,
                Texture::default(),
                image,
                UvMapping::default(),
            );
        }
    }
    Ok(primitives.into_values().collect())
}
