//! How a reader finds the files that a model names: on the disk, or in the archive that it came in.

use std::path::{Path, PathBuf};

use crate::input::{Dependencies, HeadCheck, ReadError};

/// Where exporters and download sites put a model's images.
const IMAGE_FOLDERS: [&str; 7] =
    ["textures", "texture", "images", "maps", "tex", "../textures", "../materials/textures"];
/// What download sites convert images to, without telling the model.
const IMAGE_EXTENSIONS: [&str; 4] = ["png", "jpg", "jpeg", "tga"];

/// Finds files for a reader, and records them as dependencies.
pub trait FileResolver {
    fn dependencies(&mut self) -> &mut Dependencies;

    /// Finds an image that a file in `folder` names, wherever it has ended up.
    fn find_image(&mut self, folder: &Path, name: &str) -> Result<PathBuf, String>;

    /// Finds just this name under `folder`, in any letter case and with either kind of slash.
    fn find(&mut self, folder: &Path, name: &str) -> Option<PathBuf> {
        self.dependencies().find(folder, name)
    }

    fn read(&mut self, path: &Path, check: HeadCheck) -> Result<Vec<u8>, ReadError> {
        self.dependencies().read_checked(path, check)
    }

    fn warn(&mut self, file: &Path, message: &str) {
        self.dependencies().warn(format!("{}: {message}", file.display()));
    }
}

/// A file's name without its folders, whichever slash parts them.
pub fn bare_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// Looks for an image that is neither where its name says nor beside the model.
pub fn search_nearby(files: &mut dyn FileResolver, folder: &Path, name: &str) -> Option<PathBuf> {
    let bare = bare_name(name);
    // The end of a path on the author's machine often still holds.
    let tails = name.rmatch_indices(['/', '\\']).skip(1).take(3).map(|(slash, _)| name[slash + 1..].to_owned());
    let respelled = legacy_spellings(name).chain(legacy_spellings(bare));
    if let Some(found) = tails.chain(respelled).find_map(|name| files.find(folder, &name)) {
        return Some(found);
    }
    let stem = bare.rsplit_once('.')?.0;
    for subfolder in IMAGE_FOLDERS {
        let Some(subfolder) = files.find(folder, subfolder) else { continue };
        let converted = IMAGE_EXTENSIONS.map(|extension| format!("{stem}.{extension}"));
        if let Some(found) = [bare.to_owned()].iter().chain(&converted).find_map(|name| files.find(&subfolder, name)) {
            return Some(found);
        }
    }
    None
}

/// Text that is not UTF-8 is read as Windows-1252. These are what the same bytes say in Japanese and in Chinese.
fn legacy_spellings(name: &str) -> impl Iterator<Item = String> {
    let bytes = encoding_rs::WINDOWS_1252.encode(name).0;
    let encodings = [encoding_rs::SHIFT_JIS, encoding_rs::GBK].into_iter().filter(|_| !name.is_ascii());
    encodings.map(move |encoding| encoding.decode_without_bom_handling(&bytes).0.into_owned())
}
