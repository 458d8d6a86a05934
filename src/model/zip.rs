//! A model in a zip archive, with its materials and images, as download sites give it. It can read nothing outside.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{FileResolver, LoadOptions, Model, bare_name, formats};
use crate::input::archive::{Archive, Entry};
use crate::input::{self, Dependencies, HeadCheck, ReadError};
use crate::limits;
use crate::scene::ModelFormat;

pub fn read_model(
    bytes: Vec<u8>,
    path: &Path,
    options: LoadOptions<'_>,
    files: &mut dyn FileResolver,
) -> Result<Model, String> {
    let mut archive = Archive::open(bytes)?;
    // Sketchfab packs the author's own archive inside its own.
    if models_in(&archive).is_empty() {
        let inner =
            archive.entries().filter(|entry| is_visible(entry) && ModelFormat::is_archive(Path::new(&entry.name)));
        for (name, bytes) in Vec::from_iter(inner.map(|entry| (entry.name.clone(), entry.read()))) {
            bytes.and_then(|bytes| archive.mount(&name, bytes)).map_err(|cause| format!("{name}: {cause}"))?;
        }
    }

    let models = models_in(&archive);
    let chosen =
        models.first().ok_or_else(|| format!("it holds no model in a known format: {}", ModelFormat::listed()))?;
    // One model often comes in several formats.
    let names = BTreeSet::from_iter(models.iter().map(|entry| stem(&entry.name)));
    let format_of = |entry: &Entry| input::extension(Path::new(&entry.name));
    let count = names.len().max(models.iter().filter(|entry| format_of(entry) == format_of(chosen)).count());
    if count > 1 {
        files.warn(path, &format!("it holds {count} models, of which only {} is drawn", chosen.name));
    }
    let mut inside = ArchiveFiles { archive: &archive, path, dependencies: files.dependencies(), bytes_read: 0 };
    let inner_path = path.join(&chosen.name);
    let model = chosen
        .read()
        .and_then(|bytes| formats::detect(&bytes, &inner_path)?.read(bytes, &inner_path, options, &mut inside));
    model.map_err(|cause| format!("{}: {cause}", chosen.name))
}

/// macOS adds a hidden file of metadata for each real one.
fn is_visible(entry: &Entry) -> bool {
    !bare_name(&entry.name).starts_with('.')
}

/// The richest format first, and within that the largest file.
fn models_in(archive: &Archive) -> Vec<&Entry> {
    let rank = |entry: &Entry| {
        ModelFormat::all().position(|it| Some(it) == ModelFormat::from_extension(Path::new(&entry.name)))
    };
    let mut models = Vec::from_iter(archive.entries().filter(|entry| is_visible(entry) && rank(entry).is_some()));
    models.sort_by_key(|entry| (rank(entry), Reverse(entry.length)));
    models
}

/// In lower case, without its folders and its extension.
fn stem(name: &str) -> String {
    let bare = bare_name(name);
    bare.rsplit_once('.').map_or(bare, |(stem, _)| stem).to_lowercase()
}

/// An entry has the path that it would have if the archive were a folder.
struct ArchiveFiles<'a> {
    archive: &'a Archive,
    path: &'a Path,
    dependencies: &'a mut Dependencies,
    /// A model may name one entry many times.
    bytes_read: u64,
}

impl ArchiveFiles<'_> {
    fn name_inside(&self, path: &Path) -> Option<String> {
        Some(path.strip_prefix(self.path).ok()?.to_string_lossy().into_owned())
    }

    /// Of the entries that are wanted, the one that shares the most folders with `folder`.
    fn nearest(&self, folder: &Path, is_wanted: impl Fn(&Entry) -> bool) -> Option<PathBuf> {
        let paths = self.archive.entries().filter(|entry| is_wanted(entry)).map(|entry| self.path.join(&entry.name));
        paths.min_by_key(|path| Reverse(input::paths::common_folder(path, folder).components().count()))
    }
}

impl FileResolver for ArchiveFiles<'_> {
    fn dependencies(&mut self) -> &mut Dependencies {
        self.dependencies
    }

    fn find(&mut self, folder: &Path, name: &str) -> Option<PathBuf> {
        let at_its_place = self.archive.find(&self.name_inside(folder)?, name);
        let has_the_name = |entry: &Entry| bare_name(&entry.name).to_lowercase() == bare_name(name).to_lowercase();
        at_its_place.map(|entry| self.path.join(&entry.name)).or_else(|| self.nearest(folder, has_the_name))
    }

    fn find_image(&mut self, folder: &Path, name: &str) -> Result<PathBuf, String> {
        let is_converted = |entry: &Entry| {
            let is_image =
                ["png", "jpg", "jpeg", "webp", "tga"].contains(&input::extension(Path::new(&entry.name)).as_str());
            is_image && stem(&entry.name) == stem(name)
        };
        let converted = self.nearest(folder, is_converted);
        self.find(folder, name).or(converted).ok_or_else(|| format!("cannot find {name} in the archive"))
    }

    fn read(&mut self, path: &Path, _: HeadCheck) -> Result<Vec<u8>, ReadError> {
        let entry = self.name_inside(path).and_then(|name| self.archive.find("", &name));
        let entry = entry.ok_or_else(|| ReadError::Unreadable("it is not in the archive".into()))?;
        self.bytes_read += entry.length;
        limits::check_unpacked(self.bytes_read).and_then(|()| entry.read()).map_err(ReadError::Unreadable)
    }
}
