//! The files in the golden folder, and what each says about its scene.

use std::path::{Path, PathBuf};

use super::paths;
use crate::error::Result;
use crate::input::{self, FolderContents, folder_of};
use crate::picture::Notes;
use crate::scene::Document;

pub struct Golden {
    /// As the command line would name it.
    pub path: PathBuf,
    /// Its path inside the golden folder.
    pub name: PathBuf,
    /// Whether this program drew it.
    pub carries_scene: bool,
    /// The absolute path of the scene that `--update` wrote it for, which may be gone by now.
    pub owner: Option<PathBuf>,
}

impl Golden {
    pub fn read(folder: &Path, name: &Path) -> Self {
        let path = folder.join(name);
        let notes = Notes::from_png_file(&path);
        let owner = notes.golden_of.map(|scene| paths::absolute(&folder_of(&path).join(scene)));
        // The note on a file that was renamed tells nothing.
        let owner = owner.filter(|scene| paths::is_named_after(name, scene));
        Self { path, name: name.to_owned(), carries_scene: notes.scene.is_some(), owner }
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

    /// The folder that the goldens must mirror, for this one to lie where it does. None if that has gone, as when a
    /// suite is moved.
    pub fn suite(&self) -> Option<&Path> {
        let (folder, inside) = (folder_of(self.owner.as_ref()?), folder_of(&self.name));
        let suite = folder.ancestors().nth(inside.components().count())?;
        (folder.ends_with(inside) && suite.is_dir()).then_some(suite)
    }

    /// Whether the scene that it carries is, key for key, one that this file describes.
    pub fn was_drawn_from(&self, scene: &Path) -> bool {
        let (Ok(carried), Ok(document)) = (Document::load(&self.path), Document::load(scene)) else { return false };
        let Ok(carried) = carried.scene(0) else { return false };
        let frame = carried.tables.animation.as_ref().and_then(|animation| animation.frame).map(|frame| frame.0);
        let mut scenes = (0..document.combinations().unwrap_or(0)).filter_map(|index| document.scene(index).ok());
        scenes.any(|scene| scene.at_frame(frame).tables == carried.tables)
    }
}
