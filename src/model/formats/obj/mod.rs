//! Wavefront OBJ. The vertices and the faces are read at the same time, each in its own pass over the text.

mod back_to_back;
mod faces;
mod libraries;
mod mtl;
mod statements;
mod vertices;

use std::collections::BTreeMap;
use std::io::{self, BufRead};
use std::path::Path;
use std::sync::Arc;

use back_to_back::Twins;
use faces::{Faces, Run};
#[cfg(fuzzing)]
pub use mtl::read_every_material;
use vertices::Vertices;

use super::reader::Reader;
use crate::input::{self, Head};
use crate::model::{FileResolver, ImportedMaterial, LoadOptions, Model, Polygons, Primitive};
use crate::parallel;
use crate::scene::Sides;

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
        options: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String> {
        Model::from_primitives(read_primitives(bytes, path, files)?, options)
    }

    fn track_references(&self, file: &mut dyn BufRead, path: &Path, files: &mut dyn FileResolver) -> io::Result<()> {
        libraries::track_references(file, path, files)
    }
}

fn read_primitives(bytes: Vec<u8>, path: &Path, files: &mut dyn FileResolver) -> Result<Vec<Primitive>, String> {
    let text = input::decode(&bytes);
    let (vertices, faces) = parallel::join(|| Vertices::read(&text), || Faces::read(&text));
    drop(bytes);
    let (vertices, Faces { runs, libraries, materials, has_smoothing, has_strokes }) = (vertices?, faces?);
    if has_strokes {
        files.dependencies().warn(format!("{}: its lines, points and curves are left out", path.display()));
    }
    let bare: Vec<Primitive> = runs.iter().map(|run| vertices.gather(&run.corners)).collect::<Result<_, _>>()?;
    drop(vertices);

    // Without materials, both of two twins look the same.
    let mut twins = Twins::default();
    for (run, soup) in runs.iter().zip(&bare).filter(|_| !materials.is_empty()) {
        run.polygons.iter().for_each(|polygon| twins.add(&soup.positions, polygon));
    }
    // Runs that share a material become one mesh, so that shading is smooth across them.
    let mut soups: BTreeMap<_, Primitive> = BTreeMap::new();
    for (Run { material, smoothing, polygons, .. }, soup) in runs.into_iter().zip(bare) {
        for (is_twin, mut soup, polygons) in part_twins(soup, polygons, &twins) {
            soup.add_polygons(polygons)?;
            if has_smoothing {
                soup.smoothing = vec![smoothing; soup.mesh.triangles.len()];
            }
            let attributes = soup.mesh.attributes().map(|(floats, _)| floats.is_empty());
            soups.entry((material, is_twin, attributes)).or_default().append(soup);
        }
    }
    let looks: Vec<Arc<ImportedMaterial>> =
        mtl::read(path, &libraries, &materials, files).into_iter().map(Arc::new).collect();
    let dress = |((material, is_twin, _), soup): ((Option<usize>, bool, _), Primitive)| {
        let mut look = material.map(|number| looks[number].clone()).unwrap_or_default();
        if is_twin {
            Arc::make_mut(&mut look).params.double_sided = Sides::Front;
        }
        Primitive { material: look, ..soup }
    };
    Ok(soups.into_iter().map(dress).collect())
}

/// The polygons without a twin and those with one, if there are any: each after which they are, and their vertices.
fn part_twins(vertices: Primitive, polygons: Polygons, twins: &Twins) -> Vec<(bool, Primitive, Polygons)> {
    let has_twin = |polygon: &[u32]| twins.has_reverse(&vertices.positions, polygon);
    if !polygons.iter().any(has_twin) {
        return vec![(false, vertices, polygons)];
    }
    let (mut alone, mut twinned) = (Polygons::default(), Polygons::default());
    polygons.iter().for_each(|polygon| if has_twin(polygon) { &mut twinned } else { &mut alone }.push(polygon));
    let alone = (!alone.is_empty()).then(|| (false, vertices.clone(), alone));
    alone.into_iter().chain([(true, vertices, twinned)]).collect()
}
