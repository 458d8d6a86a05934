//! The files in the golden folder, and what each says about its source.

use std::path::{Path, PathBuf};

use crate::batch::overwrite::Provenance;
use crate::error::Result;
use crate::input::{self, FolderContents, folder_of, paths};
use crate::picture::Metadata;
use crate::scene::{Document, Reference, source_extensions};

pub struct Golden {
    /// As the command line would name it.
    pub path: PathBuf,
    /// Its path inside the golden folder.
    pub name: PathBuf,
    /// Whether this program drew it.
    pub has_embedded_scene: bool,
    pub provenance: Provenance,
    /// The folder that the goldens must mirror, for this one to lie where it does, with symlinks resolved. None if
    /// that has gone, as when a suite is moved.
    pub suite: Option<PathBuf>,
}

impl Golden {
    pub fn read(folder: &Path, name: &Path) -> Self {
        let path = folder.join(name);
        let metadata = Metadata::from_png_file(&path);
        let provenance = Provenance::of(&path, &metadata);
        let suite = provenance.named_source().and_then(|source| suite_of(name, source));
        Self { path, name: name.to_owned(), has_embedded_scene: metadata.scene.is_some(), provenance, suite }
    }

    /// Every PNG in the folder. A part that cannot be read is an error only if `must_be_complete`.
    pub fn read_all(folder: &Path, must_be_complete: bool) -> Result<Vec<Self>> {
        let names = if must_be_complete && folder.is_dir() {
            input::files_under(folder, &["png"])?
        } else {
            FolderContents::new(folder, &["png"]).wanted
        };
        Ok(names.iter().map(|name| Self::read(folder, name)).collect())
    }

    /// What its source may be called: for `a-b-0001.png`, that is `a-b-0001`, `a-b` or `a`.
    pub fn name_prefixes(&self) -> Vec<String> {
        let whole = self.name.file_stem().unwrap_or_default().to_string_lossy();
        let ends = [whole.len()].into_iter().chain(whole.rmatch_indices('-').map(|(at, _)| at));
        ends.map(|end| whole[..end].to_owned()).collect()
    }

    /// The scenes, models and shaders that it is named after, if `suite` is the folder that the goldens mirror. For
    /// `a-b.png` those are such as `a-b.toml`, `a-b.obj` and `a.toml`.
    pub fn candidate_sources(&self, suite: &Path) -> Vec<PathBuf> {
        let folder = suite.join(folder_of(&self.name));
        let mut files = Vec::new();
        for start in &self.name_prefixes() {
            for extension in source_extensions() {
                if input::extension(Path::new(start)) == extension {
                    files.push(folder.join(start));
                }
                files.extend([extension, &extension.to_uppercase()].map(|it| folder.join(format!("{start}.{it}"))));
            }
        }
        files.retain(|file| file.is_file());
        // Where the file system ignores case, both spellings of the extension find the one file.
        files.dedup_by(|a, b| a.as_os_str().eq_ignore_ascii_case(&*b) && input::paths::is_same_file(a, b));
        files
    }

    /// Whether the scene that it carries is, key for key, one that this scene file describes. For a model or a shader,
    /// whose keys come from the command line, it is enough that the scene draws it.
    pub fn was_drawn_from(&self, source: &Path) -> bool {
        let Ok(carried) = Document::load(&self.path).and_then(|document| document.scene(0)) else { return false };
        if Document::is_made_for(source) {
            let is_source = |reference: &Reference| Some(reference.name().as_ref()) == source.file_name();
            return carried.references().iter().any(is_source);
        }
        let Ok(document) = Document::load(source) else { return false };
        let frame = carried.tables.animation.as_ref().and_then(|animation| animation.frame).map(|frame| frame.0);
        let mut scenes = (0..document.combinations().unwrap_or(0)).filter_map(|index| document.scene(index).ok());
        scenes.any(|scene| scene.at_frame(frame).tables == carried.tables)
    }
}

fn suite_of(golden_name: &Path, source: &Path) -> Option<PathBuf> {
    let (folder, inside) = (folder_of(source), folder_of(golden_name));
    let suite = folder.ancestors().nth(inside.components().count())?;
    (folder.ends_with(inside) && suite.is_dir()).then(|| paths::real(suite))
}
