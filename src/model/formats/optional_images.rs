//! The images that MTL and PLY files name. One that is missing costs only itself, so it is a warning.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::input::folder_of;
use crate::model::{FileResolver, ImagePolicy, ModelImage};

/// Those that have been read, so that materials share them.
#[derive(Default)]
pub struct OptionalImages(HashMap<PathBuf, Arc<ModelImage>>);

impl OptionalImages {
    pub fn get(&mut self, name: &str, named_in: &Path, files: &mut dyn FileResolver) -> Option<Arc<ModelImage>> {
        let image = files.find_image(folder_of(named_in), name).and_then(|path| {
            if !self.0.contains_key(&path) {
                self.0
                    .insert(path.clone(), ModelImage::read(path.clone(), ImagePolicy::Lenient, files.dependencies())?);
            }
            Ok(self.0[&path].clone())
        });
        image.map_err(|cause| files.dependencies().warn(format!("{}: {cause}", named_in.display()))).ok()
    }
}
