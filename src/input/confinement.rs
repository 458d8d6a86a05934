//! Where a model or a shader may read. Such a file can come from a stranger, and name anything on the disk.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::folder_of;
use super::paths::canonical;

/// What happens when a model or a shader names a file outside its folders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trust {
    /// The file is read. For a model there is a warning.
    #[default]
    Trusted,
    /// `--confine`: it is as if the file were not there.
    Confined,
}

/// The folders of one model or shader.
#[derive(Clone, Debug)]
pub struct Confinement {
    trust: Trust,
    /// The model or the shader.
    owner: PathBuf,
    /// With symlinks resolved.
    folders: Vec<PathBuf>,
}

impl Confinement {
    pub fn of_model(model: &Path, trust: Trust, search_path: &[PathBuf], scene_folder: &Path) -> Self {
        let mut folders = [&[folder_of(model).to_owned()], search_path].concat();
        if trust == Trust::Trusted {
            folders.extend([scene_folder.to_owned(), PathBuf::new()]);
            folders.extend(canonical(model).map(|real| folder_of(&real).to_owned()));
        }
        Self::new(model, trust, &folders)
    }

    /// A trusted shader includes what it likes, since libraries of GLSL are usually kept elsewhere.
    pub fn of_shader(shader: &Path, trust: Trust, search_path: &[PathBuf]) -> Option<Self> {
        let folders = [&[folder_of(shader).to_owned()], search_path].concat();
        (trust == Trust::Confined).then(|| Self::new(shader, trust, &folders))
    }

    fn new(owner: &Path, trust: Trust, folders: &[PathBuf]) -> Self {
        let folders = folders.iter().filter_map(|folder| canonical(&folder.join(".")).ok()).collect();
        Self { trust, owner: owner.to_owned(), folders }
    }

    /// Where the path really leads is what counts, so neither `..` nor a symlink gets out.
    fn is_outside(&self, path: &Path) -> bool {
        canonical(path).is_ok_and(|real| !self.folders.iter().any(|folder| real.starts_with(folder)))
    }

    pub(super) fn forbids(&self, path: &Path) -> bool {
        self.trust == Trust::Confined && self.is_outside(path)
    }

    /// What to say of a file that is read all the same.
    pub(super) fn warning(&self, path: &Path) -> Option<String> {
        let (owner, file) = (self.owner.display(), path.display());
        self.is_outside(path)
            .then(|| format!("{owner}: it reads {file}, which lies outside its folder; --confine forbids that"))
    }

    /// Ends a message about a missing file. It does not tell whether such a file exists elsewhere.
    pub(super) fn hint(&self) -> &'static str {
        match self.trust {
            Trust::Trusted => "",
            Trust::Confined => " (with --confine, only the files under its own folder, a --texture-dir or an -I count)",
        }
    }
}
