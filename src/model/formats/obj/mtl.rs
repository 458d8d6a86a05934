//! The material libraries of an OBJ file. Whatever is missing or odd in one costs only itself, so it is a warning.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::input::{self, folder_of};
use crate::model::formats::optional_images::OptionalImages;
use crate::model::formats::references::track_files;
use crate::model::{AlphaMode, FileResolver, ImportedMaterial, UvMapping, bare_name};
use crate::scene::{Color, Each, Fraction, MapSlot, NonNegative, Real, Texture, Wrap};

const MAPS: [(&str, MapSlot); 8] = [
    ("map_kd", MapSlot::Color),
    ("map_bump", MapSlot::Normal),
    ("bump", MapSlot::Normal),
    ("norm", MapSlot::Normal),
    ("map_d", MapSlot::Opacity),
    ("map_ke", MapSlot::Emissive),
    ("map_pr", MapSlot::Roughness),
    ("map_pm", MapSlot::Metallic),
];
const UNSUPPORTED_MAPS: [&str; 7] = ["map_ks", "map_ns", "map_tr", "map_ps", "disp", "decal", "refl"];

/// What follows each keyword of one material. The keywords are in lower case.
type Statements = HashMap<String, String>;

/// Each material in `wanted`.
pub fn read(
    model: &Path,
    libraries: &[String],
    wanted: &[String],
    files: &mut dyn FileResolver,
) -> Vec<ImportedMaterial> {
    let mut paths: Vec<PathBuf> = libraries.iter().flat_map(|line| locate(model, line, files)).collect();
    paths.dedup();
    let mut found = HashMap::new();
    for path in &paths {
        match files.read(path, |_| Ok(())).map_err(String::from) {
            Ok(bytes) => {
                found.extend(parse(&input::decode(&bytes)).map(|(name, statements)| (name, (statements, path))))
            }
            Err(cause) => {
                files.dependencies().warn(format!("cannot use the material library {}: {cause}", path.display()))
            }
        }
    }
    let mut imported = Vec::new();
    let mut images = OptionalImages::default();
    for name in wanted {
        if !found.is_empty() && !found.contains_key(name) {
            files.dependencies().warn(format!("{}: no library has the material `{name}`", model.display()));
        }
        imported.push(match found.get(name) {
            Some((statements, library)) => MaterialReader { name, statements, library, files }.material(&mut images),
            None => ImportedMaterial::default(),
        });
    }
    imported
}

/// Tracks the libraries of an `mtllib` line, and the image of every map in them, whether or not we know its keyword.
pub fn track_references(model: &Path, line: &str, files: &mut dyn FileResolver) {
    for library in locate(model, line, files) {
        let bytes = files.dependencies().read(&library).unwrap_or_default();
        let mut names = Vec::new();
        for (keyword, rest) in statements(&input::decode(&bytes)) {
            if keyword != "newmtl" && !keyword.starts_with('#') {
                // An option or a comment may follow the name, so each word may be one too.
                let possible = [MapOptions::parse(rest).1].into_iter().chain(rest.split_whitespace());
                names.extend(possible.filter(|name| may_be_a_file(name)).map(str::to_owned));
            }
        }
        names.sort();
        names.dedup();
        track_files(&library, &names, files);
    }
}

fn may_be_a_file(text: &str) -> bool {
    !text.starts_with('-') && text.split_whitespace().any(|word| word.parse::<f64>().is_err())
}

#[cfg(fuzzing)]
pub fn read_every_material(source: &str, files: &mut dyn FileResolver) {
    for (name, statements) in &parse(source).collect::<Vec<_>>() {
        MaterialReader { name, statements, library: Path::new(""), files }.material(&mut OptionalImages::default());
    }
}

/// An `mtllib` line holds one name that may have spaces in it, or several names.
fn locate(model: &Path, line: &str, files: &mut dyn FileResolver) -> Vec<PathBuf> {
    let paths = match find_library(model, line, files) {
        Some(path) => vec![path],
        None => line.split_whitespace().filter_map(|name| find_library(model, name, files)).collect(),
    };
    if paths.is_empty() {
        let hint = files.dependencies().hint();
        files.dependencies().warn(format!("{}: cannot find the material library {line}{hint}", model.display()));
    }
    paths
}

fn find_library(model: &Path, name: &str, files: &mut dyn FileResolver) -> Option<PathBuf> {
    let name = name.trim_matches('"');
    files.find(folder_of(model), name).or_else(|| files.find(folder_of(model), bare_name(name)))
}

/// Each keyword, in lower case, and what follows it.
fn statements(source: &str) -> impl Iterator<Item = (String, &str)> {
    let lines = source.split(['\n', '\r']).filter_map(|line| line.trim().split_once([' ', '\t']));
    lines.map(|(keyword, rest)| (keyword.to_lowercase(), rest.trim()))
}

/// Each material with its name.
fn parse(source: &str) -> impl Iterator<Item = (String, Statements)> + use<> {
    let mut materials: Vec<(String, Statements)> = Vec::new();
    for (keyword, rest) in statements(source) {
        let rest = rest.to_owned();
        if keyword == "newmtl" {
            materials.push((rest, Statements::new()));
        } else if let Some((_, statements)) = materials.last_mut() {
            statements.insert(keyword, rest);
        }
    }
    materials.into_iter()
}

struct MaterialReader<'a> {
    name: &'a str,
    statements: &'a Statements,
    library: &'a Path,
    files: &'a mut dyn FileResolver,
}

impl MaterialReader<'_> {
    fn material(&mut self, images: &mut OptionalImages) -> ImportedMaterial {
        let mut material = ImportedMaterial { name: self.name.to_owned(), ..ImportedMaterial::default() };
        self.add_maps(&mut material, images);
        let params = &mut material.params;
        // Some exporters write black beside a texture that is meant to show.
        params.color = self.numbers("kd").filter(|rgb| params.texture.is_none() || *rgb != [0.0; 3]).map(color);
        let emission = self.numbers("ke").filter(|rgb| *rgb != [0.0; 3]);
        if let Some(emission) = emission.or(params.emissive_map.is_some().then_some([1.0; 3])) {
            let strength = emission.into_iter().fold(1.0, f64::max);
            params.emissive = Some(color(emission.map(|channel| channel / strength)));
            params.emissive_strength = Some(NonNegative(strength.min(crate::limits::MAGNITUDE)));
        }
        // A map replaces its value.
        params.roughness = params.roughness_map.as_ref().map(|_| Fraction(1.0)).or(self.fraction("pr"));
        params.metallic = params.metallic_map.as_ref().map(|_| Fraction(1.0)).or(self.fraction("pm"));
        params.clearcoat = self.fraction("pc");
        params.clearcoat_roughness = self.fraction("pcr");
        params.sheen_color = self.numbers("ps").map(color);
        params.opacity = self.fraction("d").or_else(|| self.fraction("tr").map(|clear| Fraction(1.0 - clear.0)));
        // Exporters disagree about which way these two run, and none means a face to vanish.
        if params.opacity.take_if(|opacity| opacity.0 == 0.0).is_some() && params.opacity_map.is_none() {
            self.warn("`d` or `Tr` would make it invisible, so it is drawn opaque");
        }
        if params.opacity_map.is_some() {
            material.alpha = AlphaMode::Blend;
        }
        material
    }

    fn add_maps(&mut self, material: &mut ImportedMaterial, images: &mut OptionalImages) {
        for (keyword, slot) in MAPS {
            let Some((options, name)) = self.statements.get(keyword).map(|rest| MapOptions::parse(rest)) else {
                continue;
            };
            let Some(image) = images.get(name, self.library, self.files) else { continue };
            let MapOptions { repeat, offset, wrap, strength } = options;
            material.add_map(slot, Texture { repeat, offset, wrap, ..Texture::default() }, image, UvMapping::default());
            if let (MapSlot::Normal, Some(normal_map)) = (slot, &mut material.params.normal_map) {
                normal_map.strength = strength;
            }
        }
        for keyword in UNSUPPORTED_MAPS.into_iter().filter(|keyword| self.statements.contains_key(*keyword)) {
            let library = self.library.display();
            self.files
                .dependencies()
                .warn(format!("{library}: it is drawn without `{keyword}`, which is not supported"));
        }
    }

    /// One number stands for all three.
    fn numbers(&mut self, keyword: &str) -> Option<[f64; 3]> {
        let rest = self.statements.get(keyword)?;
        let words = rest.split('#').next()?.split_whitespace().filter(|word| *word != "-halo");
        let numbers: Vec<f64> = words.map_while(finite_number).collect();
        match numbers[..] {
            [] => {
                self.warn(&format!("`{keyword} {rest:.60}` is not understood, and is left out"));
                None
            }
            [r, g, b, ..] => Some([r, g, b]),
            [grey, ..] => Some([grey; 3]),
        }
    }

    fn fraction(&mut self, keyword: &str) -> Option<Fraction> {
        self.numbers(keyword).map(|[number, ..]| Fraction(number.clamp(0.0, 1.0)))
    }

    fn warn(&mut self, message: &str) {
        self.files.dependencies().warn(format!("{}: material `{}`: {message}", self.library.display(), self.name));
    }
}

fn color([r, g, b]: [f64; 3]) -> Color {
    Color([r, g, b, 1.0].map(|channel| channel.clamp(0.0, 1.0)))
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

            let mut numbers: Vec<Real> = finite_number(first).map(Real).into_iter().collect();
            while let Some(next) = finite_number(word(after).0) {
                numbers.push(Real(next));
                after = word(after).1;
            }
            match option {
                "-s" => set_axes(&mut map.repeat, &numbers),
                "-o" => set_axes(&mut map.offset, &numbers),
                "-bm" => map.strength = numbers.first().copied().unwrap_or(map.strength),
                "-clamp" if first == "on" => map.wrap = Each([Wrap::Clamp; 2]),
                _ => {}
            }
            rest = after;
        }
        (map, rest.trim_matches('"'))
    }
}

/// An axis that is given no number keeps its value.
fn set_axes(axes: &mut Each<Real, 2>, numbers: &[Real]) {
    for (axis, &number) in axes.0.iter_mut().zip(numbers) {
        *axis = number;
    }
}

fn finite_number(word: &str) -> Option<f64> {
    let number: f64 = word.parse().ok()?;
    number.is_finite().then_some(number)
}
