//! Wavefront OBJ, through `tobj`, after a pass that tidies what real exporters write.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use glam::DVec3;
use tobj::LoadError;

use super::twins::Twins;
use super::{Files, Look, Soup, mtl};
use crate::geometry::normals::Smoothing;
use crate::input;
use crate::scene::Sides;

pub fn read(bytes: &[u8], path: &Path, files: &mut dyn Files) -> Result<Vec<Soup>, String> {
    let Tidied { text, libraries, materials, has_smoothing, has_strokes } = tidy(&input::decode(bytes))?;
    if has_strokes {
        files.ledger().warn(format!("{}: its lines, points and curves are left out", path.display()));
    }
    let numbered = || (0..materials.len()).map(|number| (number.to_string(), number)).collect();
    let library = |_: &Path| Ok((vec![tobj::Material::default(); materials.len()], numbered()));
    let options =
        tobj::LoadOptions { single_index: true, ignore_points: true, ignore_lines: true, ..Default::default() };
    let (models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &options, library).map_err(explain)?;
    drop(text);

    // Without materials, both of two twins look the same.
    let mut twins = Twins::default();
    for mesh in models.iter().map(|model| &model.mesh).filter(|_| !materials.is_empty()) {
        polygons(mesh).for_each(|polygon| twins.add(mesh.positions.as_chunks().0, polygon));
    }
    // Groups that share a material become one mesh, so that shading is smooth across them.
    let mut soups: BTreeMap<_, Soup> = BTreeMap::new();
    for tobj::Model { mesh, name } in models {
        let has_twin = |polygon: &&[u32]| twins.has_reverse(mesh.positions.as_chunks().0, polygon);
        for is_twin in [false, true] {
            let mut chosen = polygons(&mesh).filter(|polygon| has_twin(polygon) == is_twin).peekable();
            if chosen.peek().is_none() {
                continue;
            }
            let mut soup = vertices(&mesh);
            chosen.try_for_each(|polygon| soup.add_polygon(polygon))?;
            if has_smoothing {
                soup.smoothing = vec![smoothing(&name); soup.mesh.triangles.len()];
            }
            let attributes = soup.mesh.attributes().map(|(floats, _)| floats.is_empty());
            soups.entry((mesh.material_id, is_twin, attributes)).or_default().append(soup);
        }
    }
    let looks: Vec<Arc<Look>> = mtl::read(path, &libraries, &materials, files).into_iter().map(Arc::new).collect();
    let dress = |((material, is_twin, _), soup): ((Option<usize>, bool, _), Soup)| {
        let mut look = material.map(|number| looks[number].clone()).unwrap_or_default();
        if is_twin {
            Arc::make_mut(&mut look).material.double_sided = Sides::Front;
        }
        Soup { look, ..soup }
    };
    Ok(soups.into_iter().map(dress).collect())
}

/// `tidy` names each group after its smoothing group.
fn smoothing(group: &str) -> Smoothing {
    match group.parse() {
        Ok(0) => Smoothing::Flat,
        Ok(number) => Smoothing::Group(number),
        Err(_) => Smoothing::ByAngle,
    }
}

fn explain(error: LoadError) -> String {
    match error {
        LoadError::FaceVertexOutOfBounds => "a face's vertex index is out of range".into(),
        LoadError::FaceTexCoordOutOfBounds => "a face's texture coordinate index is out of range".into(),
        LoadError::FaceNormalOutOfBounds => "a face's normal index is out of range".into(),
        LoadError::FaceColorOutOfBounds => "only some of its vertices have colours".into(),
        other => format!("it is damaged: {other}"),
    }
}

fn vertices(mesh: &tobj::Mesh) -> Soup {
    fn narrow<const N: usize>(floats: &[f64], scale: f64) -> Vec<[f32; N]> {
        floats.as_chunks::<N>().0.iter().map(|value| value.map(|x| (x * scale) as f32)).collect()
    }
    let positions = mesh.positions.as_chunks::<3>().0.iter().map(|&position| DVec3::from(position)).collect();
    let mut soup = Soup { positions, ..Soup::default() };
    let is_bytes = mesh.vertex_color.iter().any(|&channel| channel > 1.5);
    soup.mesh.colors = narrow(&mesh.vertex_color, if is_bytes { 1.0 / 255.0 } else { 1.0 });
    soup.mesh.normals = narrow(&mesh.normals, 1.0);
    soup.mesh.uvs = narrow(&mesh.texcoords, 1.0);
    soup
}

fn polygons(mesh: &tobj::Mesh) -> impl Iterator<Item = &[u32]> {
    let mut rest = &mesh.indices[..];
    let mut arities = mesh.face_arities.iter().map(|&arity| arity as usize);
    std::iter::from_fn(move || rest.split_off(..arities.next().unwrap_or(3).max(1)))
}

#[derive(Default)]
struct Tidied {
    /// Vertices and faces only, with materials numbered by their place in `materials`.
    text: String,
    libraries: Vec<String>,
    materials: Vec<String>,
    has_smoothing: bool,
    has_strokes: bool,
}

fn tidy(source: &str) -> Result<Tidied, String> {
    let mut tidied = Tidied { text: "mtllib numbered\n".into(), ..Tidied::default() };
    tidied.text.reserve(source.len());
    let mut numbers = BTreeMap::new();
    let mut new_group = "g\n".to_owned();
    let (mut joined, mut last_form, mut vertices) = (String::new(), (false, false), 0);
    for line in source.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()) {
        if let Some(start) = line.strip_suffix('\\').filter(|_| !line.starts_with('#')) {
            joined.extend([start, " "]);
            continue;
        }
        joined.push_str(line);
        let (keyword, rest) = joined.split_once([' ', '\t']).map_or((&*joined, ""), |(word, rest)| (word, rest.trim()));
        let data = rest.split('#').next().unwrap_or_default();
        let text = &mut tidied.text;
        match keyword {
            "v" => {
                vertices += 1;
                // A seventh number is an alpha, which `tobj` refuses.
                text.push('v');
                data.split_ascii_whitespace().take(6).for_each(|number| text.extend([" ", number]));
                text.push('\n');
            }
            "vn" => text.extend(["vn ", data, "\n"]),
            "vt" => text.extend(["vt ", data, " 0\n"]),
            "f" => {
                check_relative(data, vertices)?;
                // `tobj` needs the faces of a group to agree on which attributes they have.
                let mut fields = data.split_ascii_whitespace().next().unwrap_or_default().split('/').skip(1);
                let mut is_given = || fields.next().is_some_and(|index| !index.is_empty());
                let form = (is_given(), is_given());
                text.extend([if form == last_form { "" } else { &new_group }, "f ", data, "\n"]);
                last_form = form;
            }
            "s" => {
                let number = data.trim().parse().unwrap_or(u32::from(data.trim() == "on"));
                new_group = format!("g {number}\n");
                text.push_str(&new_group);
                tidied.has_smoothing = true;
            }
            "l" | "p" | "curv" | "surf" => tidied.has_strokes = true,
            "usemtl" => {
                let number = *numbers.entry(rest.to_owned()).or_insert_with(|| {
                    tidied.materials.push(rest.to_owned());
                    tidied.materials.len() - 1
                });
                text.push_str(&format!("usemtl {number}\n"));
            }
            "mtllib" if !rest.is_empty() => tidied.libraries.push(rest.to_owned()),
            _ => {}
        }
        joined.clear();
    }
    Ok(tidied)
}

/// A negative index counts back from the vertices so far.
fn check_relative(face: &str, vertices: i64) -> Result<(), String> {
    let relative = face.split_ascii_whitespace().filter(|corner| corner.starts_with(['-', '0']));
    match relative.filter_map(|corner| corner.split('/').next()?.parse::<i64>().ok()).find(|&i| i == 0 || i < -vertices)
    {
        Some(index) => Err(format!("the vertex index {index} is out of range in `f {:.60}`", face)),
        None => Ok(()),
    }
}
