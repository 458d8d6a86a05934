//! The pictures that a source makes as it is written, however the command line narrows or changes this run.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::batch::overwrite::name_suffix;
use crate::batch::{Input, Job, Plan};

/// Each swept key with its value, sorted.
pub type Labels = Vec<(String, String)>;

pub fn labels_of(job: &Job) -> Labels {
    let mut labels = job.labels();
    labels.sort();
    labels
}

pub struct Pictures {
    source: PathBuf,
    /// By what their names have after the source's.
    by_suffix: HashMap<String, Labels>,
    /// False while the source is invalid, or held at one frame. It may then make any picture again.
    pub are_all_known: bool,
}

impl Pictures {
    fn of(source: &Path) -> Self {
        let mut pictures = Self { source: source.to_owned(), by_suffix: HashMap::new(), are_all_known: true };
        for job in Plan::jobs_of(Input::Path(source.to_owned())) {
            if job.frame.is_none() {
                pictures.are_all_known &= job.scene().is_ok_and(|scene| scene.tables.animation.is_none());
            }
            pictures.by_suffix.insert(job.file_name().to_string_lossy().into_owned(), labels_of(&job));
        }
        pictures
    }

    /// The swept values of the picture that has this golden's name, if there is one.
    pub fn named(&self, golden: &Path) -> Option<&Labels> {
        self.by_suffix.get(&name_suffix(golden, &self.source)?)
    }
}

/// A source with a thousand frames is asked about a thousand times.
#[derive(Default)]
pub struct PictureLists(Mutex<HashMap<PathBuf, Arc<Pictures>>>);

impl PictureLists {
    pub fn of(&self, source: &Path) -> Arc<Pictures> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(source.to_owned()).or_insert_with(|| Arc::new(Pictures::of(source))).clone()
    }
}
