//! The material libraries of an OBJ file. One that is missing costs only its colours, so it is a warning.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Coordinates, Embedded, Files, Look, bare_name};
use crate::input;
use crate::input::folder_of;
use crate::scene::{Color, Each, MapSlot, Real, Texture, Wrap};

/// The look of each material in `wanted`.
pub fn read(model: &Path, libraries: &[String], wanted: &[String], files: &mut dyn Files) -> Result<Vec<Look>, String> {
    let mut found = HashMap::new();
    for path in libraries.iter().flat_map(|line| locate(model, line, files)).collect::<Vec<_>>() {
        let parsed = files.ledger().read(&path).and_then(|bytes| {
            tobj::load_mtl_buf(&mut tidy(&input::decode(&bytes)).as_bytes()).map_err(|error| error.to_string())
        });
        match parsed {
            Ok((materials, _)) => found.extend(materials.into_iter().map(|m| (m.name.clone(), (m, path.clone())))),
            Err(cause) => files.ledger().warn(format!("cannot use the material library {}: {cause}", path.display())),
        }
    }
    let mut looks = Vec::new();
    let mut images = HashMap::new();
    for name in wanted {
        if !found.is_empty() && !found.contains_key(name) {
            files.ledger().warn(format!("{}: no library has the material `{name}`", model.display()));
        }
        looks.push(
            found.get(name).map_or(Ok(Look::default()), |(material, path)| look(material, path, &mut images, files))?,
        );
    }
    Ok(looks)
}

/// An `mtllib` line holds one name that may have spaces in it, or several names.
fn locate(model: &Path, line: &str, files: &mut dyn Files) -> Vec<PathBuf> {
    let mut find = |name: &str| {
        let name = name.trim_matches('"');
        [name, bare_name(name)].iter().find_map(|name| files.ledger().find(folder_of(model), name))
    };
    let paths = match find(line) {
        Some(path) => vec![path],
        None => line.split_whitespace().filter_map(find).collect(),
    };
    if paths.is_empty() {
        files.ledger().warn(format!("{}: cannot find the material library {line}", model.display()));
    }
    paths
}

/// Keeps the statements that matter here, in the spelling that `tobj` knows.
fn tidy(source: &str) -> String {
    let statement = |line: &str| {
        let (keyword, rest) = line.trim().split_once([' ', '\t'])?;
        match keyword.to_lowercase().as_str() {
            "newmtl" => Some(format!("newmtl {rest}\n")),
            // One number stands for all three.
            "kd" => Some(format!("Kd {0} {0} {0}\n", rest.split('#').next()?)),
            "map_kd" => Some(format!("map_Kd {rest}\n")),
            "map_bump" | "bump" | "norm" => Some(format!("bump {rest}\n")),
            _ => None,
        }
    };
    source.split(['\n', '\r']).filter_map(statement).collect()
}

/// The images that have been read, so that materials share them.
type Images = HashMap<PathBuf, Arc<Embedded>>;

fn look(material: &tobj::Material, library: &Path, images: &mut Images, files: &mut dyn Files) -> Result<Look, String> {
    let mut look = Look::default();
    for (slot, statement) in [(MapSlot::Color, &material.diffuse_texture), (MapSlot::Normal, &material.normal_texture)]
    {
        let Some((options, name)) = statement.as_deref().map(MapOptions::parse) else { continue };
        let Some(image) = image(name, library, images, files)? else { continue };
        let MapOptions { repeat, offset, wrap, strength } = options;
        look.add_map(slot, Texture { repeat, offset, wrap, ..Texture::default() }, image, Coordinates::default());
        if let (MapSlot::Normal, Some(normal_map)) = (slot, &mut look.material.normal_map) {
            normal_map.strength = strength;
        }
    }
    // Some exporters write a black Kd beside a texture that is meant to show.
    let diffuse = material.diffuse.filter(|rgb| look.material.texture.is_none() || *rgb != [0.0; 3]);
    look.material.color =
        diffuse.map(|[r, g, b]| Color([r, g, b, 1.0].map(|c| if c.is_nan() { 0.0 } else { c.clamp(0.0, 1.0) })));
    Ok(look)
}

/// None, with a warning, if it is missing.
fn image(
    name: &str,
    library: &Path,
    images: &mut Images,
    files: &mut dyn Files,
) -> Result<Option<Arc<Embedded>>, String> {
    let path = match files.find_image(folder_of(library), name) {
        Ok(path) => path,
        Err(missing) => {
            files.ledger().warn(format!("{}: {missing}", library.display()));
            return Ok(None);
        }
    };
    if !images.contains_key(&path) {
        let bytes = files.ledger().read(&path).map_err(|cause| format!("{}: {cause}", path.display()))?;
        images.insert(path.clone(), Embedded::new(path.clone(), bytes));
    }
    Ok(images.get(&path).cloned())
}

/// The options in front of a texture's file name.
struct MapOptions {
    repeat: Each<Real, 2>,
    offset: Each<Real, 2>,
    wrap: Each<Wrap, 2>,
    strength: Real,
}

impl MapOptions {
    fn parse(statement: &str) -> (Self, &str) {
        fn word(text: &str) -> (&str, &str) {
            text.split_once([' ', '\t']).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
        }
        let Texture { repeat, offset, wrap, .. } = Texture::default();
        let mut map = Self { repeat, offset, wrap, strength: Real(1.0) };
        let mut rest = statement.trim();
        while rest.starts_with('-') && !word(rest).1.is_empty() {
            let (option, after) = word(rest);
            let (first, mut after) = word(after);
            let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite()).map(Real);
            let mut numbers: Vec<Real> = number(first).into_iter().collect();
            while let Some(next) = number(word(after).0) {
                numbers.push(next);
                after = word(after).1;
            }
            match option {
                "-s" => map.repeat.0.iter_mut().zip(numbers).for_each(|(slot, number)| *slot = number),
                "-o" => map.offset.0.iter_mut().zip(numbers).for_each(|(slot, number)| *slot = number),
                "-bm" => map.strength = numbers.first().copied().unwrap_or(map.strength),
                "-clamp" if first == "on" => map.wrap = Each([Wrap::Clamp; 2]),
                _ => {}
            }
            rest = after;
        }
        (map, rest.trim_matches('"'))
    }
}
