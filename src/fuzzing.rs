//! The readers' entry points for the targets in `fuzz/`. Only cargo-fuzz builds this.

use std::path::{Path, PathBuf};
use std::sync::Once;

use crate::input::{self, Dependencies};
use crate::model::{self, FileResolver, LoadOptions, Model};
use crate::texture::Image;

#[derive(Default)]
struct NoFiles(Dependencies);

impl FileResolver for NoFiles {
    fn dependencies(&mut self) -> &mut Dependencies {
        &mut self.0
    }

    fn find_image(&mut self, _: &Path, name: &str) -> Result<PathBuf, String> {
        Err(format!("cannot find {name}"))
    }
}

/// Another crate's decoder may panic, and the program reports that as bad input. A panic in our own code is a fault.
fn abort_on_our_own_panics() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        std::panic::set_hook(Box::new(|panic| {
            if !panic.location().is_some_and(|place| place.file().contains("registry")) {
                eprintln!("{panic}");
                std::process::abort();
            }
        }));
    });
}

/// Reads and poses a model. `name` gives its format.
pub fn model(name: &str, bytes: &[u8]) {
    abort_on_our_own_panics();
    let _ = input::guard(|| {
        let wanted = LoadOptions { variant: None, clips: true };
        let model = Model::from_bytes(bytes.to_vec(), Path::new(name), wanted, &mut NoFiles::default())?;
        let clip_time = (!model.clips.is_empty()).then_some(model::ClipTime { clip: None, seconds: 1.0 });
        let required = model::RequiredAttributes { uvs: true, tangents: true, edges: true };
        let questions = model::Questions { up: crate::scene::Up::Auto, finds_subject: true };
        model::finish(model::Pose::new(model, clip_time), required, questions)
    });
}

/// Reads each material of an MTL file.
pub fn material_library(bytes: &[u8]) {
    abort_on_our_own_panics();
    model::read_every_material(&input::decode(bytes), &mut NoFiles::default());
}

/// Reads a texture.
pub fn texture(bytes: &[u8]) {
    abort_on_our_own_panics();
    let _ = input::guard(|| Image::decode(bytes, Path::new("")).map(Image::decoded));
}
