//! Meshes, textures and shaders that have been loaded, kept for the next picture while their files stay the same.

use std::any::Any;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use super::Stage;
use crate::cache::Cache;
use crate::shader::Library;
use crate::texture::Plan;
use crate::{Result, input};

const BUDGET_BYTES: usize = 256 << 20;

/// The files that something was made from, and what was amiss in them.
#[derive(Clone, Default)]
pub struct Inputs {
    pub files: BTreeMap<PathBuf, Fingerprint>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Fingerprint {
    pub crc: u32,
    stamp: Option<(u64, SystemTime)>,
}

fn stamp(path: &Path) -> Option<(u64, SystemTime)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

impl Inputs {
    pub fn read(&mut self, path: &Path) -> Result<Vec<u8>, String> {
        let stamp = stamp(path);
        let bytes = input::read_file(path)?;
        self.files.insert(path.to_owned(), Fingerprint { crc: crc32fast::hash(&bytes), stamp });
        Ok(bytes)
    }

    pub fn absorb(&mut self, other: &Self) {
        self.files.extend(other.files.iter().map(|(path, fingerprint)| (path.clone(), *fingerprint)));
        for warning in &other.warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }

    fn are_unchanged(&self) -> bool {
        self.files.iter().all(|(path, fingerprint)| stamp(path) == fingerprint.stamp)
    }
}

/// Something loaded. No other asset ever has its `id`, which is what the GL caches go by.
pub struct Asset<T> {
    pub id: u64,
    pub value: T,
    pub(super) inputs: Inputs,
}

impl<T> Asset<T> {
    pub(super) fn new(value: T, inputs: Inputs) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Arc::new(Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), value, inputs })
    }
}

pub struct TextureAsset {
    pub plan: Plan,
    /// The scenes that the plan's contents number.
    pub scenes: Vec<Stage>,
}

/// Shared by the threads of one process.
pub struct Assets {
    pub library: Arc<Library>,
    pub(super) texture_folders: Vec<PathBuf>,
    cache: Mutex<Cache<String, Arc<dyn Any + Send + Sync>>>,
}

impl Assets {
    pub fn new(library: Library, texture_folders: Vec<PathBuf>) -> Self {
        Self { library: Arc::new(library), texture_folders, cache: Mutex::new(Cache::new(BUDGET_BYTES)) }
    }

    /// `key` must tell all that `make` depends on but the contents of files. `make` also gives a size in bytes.
    pub(super) fn cached<T: Send + Sync + 'static>(
        &self,
        key: String,
        make: impl FnOnce() -> Result<(T, Inputs, usize)>,
    ) -> Result<Arc<Asset<T>>> {
        let cache = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let known = cache().get(&key).and_then(|known| known.downcast::<Asset<T>>().ok());
        if let Some(known) = known.filter(|known| known.inputs.are_unchanged()) {
            return Ok(known);
        }
        let (value, inputs, bytes) = make()?;
        let asset = Asset::new(value, inputs);
        cache().insert(key, asset.clone(), bytes);
        Ok(asset)
    }
}
