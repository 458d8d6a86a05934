//! The images that a model names in any format but glTF. One that is missing costs only itself, so it is a warning.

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
        match self.read(name, named_in, files) {
            Ok(image) => Some(image),
            Err(cause) => {
                files.dependencies().warn(format!("{}: {cause}", named_in.display()));
                None
            }
        }
    }

    fn read(&mut self, name: &str, named_in: &Path, files: &mut dyn FileResolver) -> Result<Arc<ModelImage>, String> {
        let path = files.find_image(folder_of(named_in), name)?;
        if let Some(known) = self.0.get(&path) {
            return Ok(known.clone());
        }
        let image = ModelImage::read(path.clone(), ImagePolicy::Lenient, files)?;
        self.0.insert(path, image.clone());
        Ok(image)
    }
}
