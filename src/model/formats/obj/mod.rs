//! Wavefront OBJ. The vertices and the faces are read at the same time, each in its own pass over the text.

mod faces;
mod libraries;
mod mtl;
mod statements;
mod vertices;

use std::collections::BTreeMap;
use std::io::{self, BufRead};
use std::path::Path;
use std::sync::Arc;

use faces::{Corner, Faces, Run};
#[cfg(fuzzing)]
pub use mtl::read_every_material;
use vertices::Vertices;

use super::back_to_back::FaceSet;
use super::reader::Reader;
use crate::input::{self, Head};
use crate::model::{FileResolver, ImportedMaterial, LoadOptions, Model, Polygons, Primitive, UpHint};
use crate::parallel;
use crate::revision::Correction;
use crate::scene::{Sides, UpAxis};

const EXPORTERS: &[(&str, UpAxis)] =
    &[("blender", UpAxis::Y), ("maya", UpAxis::Y), ("sketchup", UpAxis::Y), ("freecad", UpAxis::Z)];

pub struct Obj;

impl Reader for Obj {
    fn has_signature(&self, _: &[u8]) -> bool {
        false
    }

    fn check_head(&self, _: &Head<'_>) -> Result<(), String> {
        // It has no header.
        Ok(())
    }

    fn read(
        &self,
        bytes: Vec<u8>,
        path: &Path,
        _: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String> {
        let up = UpHint::from_header(&bytes, EXPORTERS, UpAxis::Y);
        Ok(Model::from_primitives(read_primitives(bytes, path, files)?, up))
    }

    fn track_references(&self, file: &mut dyn BufRead, path: &Path, files: &mut dyn FileResolver) -> io::Result<()> {
        libraries::track_references(file, path, files)
    }
}

fn read_primitives(bytes: Vec<u8>, path: &Path, files: &mut dyn FileResolver) -> Result<Vec<Primitive>, String> {
    let text = input::decode(&bytes);
    let (vertices, faces) = parallel::join(|| Vertices::read(&text), || Faces::read(&text));
    drop(bytes);
    let (vertices, Faces { runs, libraries, materials, has_smoothing, mut strokes, has_curves }) = (vertices?, faces?);
    if has_curves {
        files.dependencies().warn(format!("{}: its free-form curves and surfaces are left out", path.display()));
    } else if runs.is_empty() && strokes.is_empty() && vertices.count() > 0 {
        files.dependencies().warn(format!("{}: it has no faces, so its vertices are drawn as points", path.display()));
        strokes.insert(None, (0..vertices.count() as u32).flat_map(|vertex| [Corner::at(vertex); 2]).collect());
    }
    let bare: Vec<Primitive> = runs.iter().map(|run| vertices.gather(&run.corners)).collect::<Result<_, _>>()?;
    let mut lines = Vec::new();
    for (material, ends) in strokes {
        lines.push((material, gather_strokes(&vertices, &ends)?));
        files.dependencies().corrections.insert(Correction::ModelGeometry);
    }
    drop(vertices);

    // Without materials, both sides of a back-to-back pair look the same.
    let mut all_faces = FaceSet::default();
    for (run, primitive) in runs.iter().zip(&bare) {
        if materials.is_empty() {
            break;
        }
        for polygon in run.polygons.iter() {
            all_faces.add(&primitive.positions, polygon);
        }
    }
    // Runs that share a material become one mesh, so that shading is smooth across them.
    let mut primitives: BTreeMap<_, Primitive> = BTreeMap::new();
    for (Run { material, smoothing, polygons, .. }, primitive) in runs.into_iter().zip(bare) {
        for (pairing, mut primitive, polygons) in split_by_pairing(primitive, polygons, &all_faces) {
            primitive.add_polygons(polygons)?;
            if has_smoothing {
                primitive.smoothing = vec![smoothing; primitive.mesh.triangles.len()];
            }
            let attributes = primitive.mesh.attributes().map(|(floats, _)| floats.is_empty());
            primitives.entry((material, pairing, attributes)).or_default().append(primitive);
        }
    }
    let imported: Vec<Arc<ImportedMaterial>> =
        mtl::read(path, &libraries, &materials, files).into_iter().map(Arc::new).collect();
    let mut finished = Vec::new();
    let faces = primitives.into_iter().map(|((material, pairing, _), primitive)| (material, pairing, primitive));
    let lines = lines.into_iter().map(|(material, primitive)| (material, Pairing::Single, primitive));
    for (material, pairing, mut primitive) in faces.chain(lines) {
        if let Some(number) = material {
            primitive.material = imported[number].clone();
        }
        if pairing == Pairing::BackToBack {
            Arc::make_mut(&mut primitive.material).params.double_sided = Sides::Front;
        }
        finished.push(primitive);
    }
    Ok(finished)
}

fn gather_strokes(vertices: &Vertices, ends: &[Corner]) -> Result<Primitive, String> {
    let mut primitive = vertices.gather(ends)?;
    for ([from, to], first) in ends.as_chunks().0.iter().zip((0..).step_by(2)) {
        primitive.strokes.push([first, first + u32::from(from != to)]);
    }
    Ok(primitive)
}

/// Whether the file gives a face again, wound the other way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pairing {
    Single,
    BackToBack,
}

/// The polygons of each pairing that there is, with their vertices.
fn split_by_pairing(
    vertices: Primitive,
    polygons: Polygons,
    all_faces: &FaceSet,
) -> Vec<(Pairing, Primitive, Polygons)> {
    if !polygons.iter().any(|polygon| all_faces.has_reverse(&vertices.positions, polygon)) {
        return vec![(Pairing::Single, vertices, polygons)];
    }
    let (mut single, mut paired) = (Polygons::default(), Polygons::default());
    for polygon in polygons.iter() {
        if all_faces.has_reverse(&vertices.positions, polygon) {
            paired.push(polygon);
        } else {
            single.push(polygon);
        }
    }
    let mut parts = Vec::new();
    if !single.is_empty() {
        parts.push((Pairing::Single, vertices.clone(), single));
    }
    parts.push((Pairing::BackToBack, vertices, paired));
    parts
}
