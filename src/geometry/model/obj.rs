//! Wavefront OBJ, through `tobj`, after a pass that tidies what real exporters write.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use glam::DVec3;
use tobj::LoadError;

use super::{Files, Look, Soup, mtl};
use crate::input;

pub fn read(bytes: &[u8], path: &Path, files: &mut dyn Files) -> Result<Vec<Soup>, String> {
    let Tidied { text, libraries, materials } = tidy(&input::decode(bytes))?;
    let numbered = || (0..materials.len()).map(|number| (number.to_string(), number)).collect();
    let library = |_: &Path| Ok((vec![tobj::Material::default(); materials.len()], numbered()));
    let options =
        tobj::LoadOptions { single_index: true, ignore_points: true, ignore_lines: true, ..Default::default() };
    let (models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &options, library).map_err(explain)?;
    drop(text);

    // Groups that share a material become one mesh, so that shading is smooth across them.
    let mut soups: BTreeMap<_, Soup> = BTreeMap::new();
    for tobj::Model { mesh, .. } in models {
        let soup = convert(&mesh)?;
        let attributes = soup.mesh.attributes().map(|(floats, _)| floats.is_empty());
        soups.entry((mesh.material_id, attributes)).or_default().append(soup);
    }
    let looks: Vec<Arc<Look>> = mtl::read(path, &libraries, &materials, files)?.into_iter().map(Arc::new).collect();
    let dress = |((material, _), soup): ((Option<usize>, _), Soup)| Soup {
        look: material.map(|number| looks[number].clone()).unwrap_or_default(),
        ..soup
    };
    Ok(soups.into_iter().map(dress).collect())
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

fn convert(mesh: &tobj::Mesh) -> Result<Soup, String> {
    fn narrow<const N: usize>(floats: &[f64], scale: f64) -> Vec<[f32; N]> {
        floats.as_chunks::<N>().0.iter().map(|value| value.map(|x| (x * scale) as f32)).collect()
    }
    let positions = mesh.positions.as_chunks::<3>().0.iter().map(|&position| DVec3::from(position)).collect();
    let mut soup = Soup { positions, ..Soup::default() };
    let is_bytes = mesh.vertex_color.iter().any(|&channel| channel > 1.5);
    soup.mesh.colors = narrow(&mesh.vertex_color, if is_bytes { 1.0 / 255.0 } else { 1.0 });
    soup.mesh.normals = narrow(&mesh.normals, 1.0);
    soup.mesh.uvs = narrow(&mesh.texcoords, 1.0);
    let mut rest = &mesh.indices[..];
    let mut arities = mesh.face_arities.iter().map(|&arity| arity as usize);
    while let Some(polygon) = rest.split_off(..arities.next().unwrap_or(3).max(1)) {
        soup.add_polygon(polygon)?;
    }
    Ok(soup)
}

struct Tidied {
    /// Vertices and faces only, with materials numbered by their place in `materials`.
    text: String,
    libraries: Vec<String>,
    materials: Vec<String>,
}

fn tidy(source: &str) -> Result<Tidied, String> {
    let mut tidied = Tidied { text: "mtllib numbered\n".into(), libraries: Vec::new(), materials: Vec::new() };
    tidied.text.reserve(source.len());
    let mut numbers = BTreeMap::new();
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
                text.extend([if form == last_form { "f " } else { "g\nf " }, data, "\n"]);
                last_form = form;
            }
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
