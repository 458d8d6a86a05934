//! Meshes, textures and shaders that have been loaded, kept for the next picture while their files stay the same.

use std::any::Any;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::cache::Cache;
use crate::error::Result;
use crate::input::{Dependencies, Trust};
use crate::shader::Library;

const BUDGET_BYTES: usize = 256 << 20;
const PROBATION_BYTES: usize = 32 << 20;

/// Something loaded. No other asset ever has its `id`, which is what the GL caches go by.
pub struct Asset<T> {
    pub id: u64,
    pub value: T,
    dependencies: Dependencies,
    /// What is made from it holds a weak reference to this.
    lifetime: Arc<()>,
}

impl<T> Asset<T> {
    pub(super) fn new(value: T, dependencies: Dependencies) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Arc::new(Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), value, dependencies, lifetime: Arc::default() })
    }
}

/// Something made from each asset, such as its GL object. It is kept for as long as the asset is.
pub struct PerAsset<V>(HashMap<u64, (Weak<()>, V)>);

impl<V: Clone> PerAsset<V> {
    pub fn new() -> Self {
        Self(HashMap::new())
    }

    pub fn get<T>(&self, asset: &Asset<T>) -> Option<V> {
        self.0.get(&asset.id).map(|(_, value)| value.clone())
    }

    pub fn insert<T>(&mut self, asset: &Asset<T>, value: V) -> V {
        self.0.insert(asset.id, (Arc::downgrade(&asset.lifetime), value.clone()));
        value
    }

    /// Frees what was made from assets that are gone.
    pub fn sweep(&mut self) {
        self.0.retain(|_, (lifetime, _)| lifetime.strong_count() > 0);
    }
}

/// What counts against a cache's budget.
pub trait MemorySize {
    fn bytes(&self) -> usize;
}

/// Shared by the threads of one process.
pub struct Assets {
    shader_folder: Option<PathBuf>,
    pub texture_folders: Vec<PathBuf>,
    pub(super) include_folders: Vec<PathBuf>,
    pub(super) trust: Trust,
    cache: Mutex<Cache<String, Arc<dyn Any + Send + Sync>>>,
}

impl Default for Assets {
    fn default() -> Self {
        Self::new(None, Vec::new(), Vec::new(), Trust::Trusted)
    }
}

impl Assets {
    pub fn new(
        shader_folder: Option<PathBuf>,
        texture_folders: Vec<PathBuf>,
        include_folders: Vec<PathBuf>,
        trust: Trust,
    ) -> Self {
        Self {
            shader_folder,
            texture_folders,
            include_folders,
            trust,
            cache: Mutex::new(Cache::new(BUDGET_BYTES, PROBATION_BYTES)),
        }
    }

    /// The built-in shaders, with those that the shader folder holds now in their place.
    pub fn library(&self, dependencies: &mut Dependencies) -> Result<Arc<Asset<Library>>> {
        self.cached("library".into(), dependencies, |dependencies| match &self.shader_folder {
            Some(folder) => Ok(Library::with_folder(folder, dependencies)?),
            None => Ok(Library::default()),
        })
    }

    /// `key` must tell all that `make` depends on, except for the files that it tracks. Those are added to
    /// `dependencies` too, even if `make` fails.
    pub(super) fn cached<T: MemorySize + Send + Sync + 'static>(
        &self,
        key: String,
        dependencies: &mut Dependencies,
        make: impl FnOnce(&mut Dependencies) -> Result<T>,
    ) -> Result<Arc<Asset<T>>> {
        let known = self.cache().get(&key).and_then(|known| known.downcast::<Asset<T>>().ok());
        if let Some(known) = known.filter(|known| known.dependencies.is_current()) {
            dependencies.absorb(&known.dependencies);
            return Ok(known);
        }
        let mut own = Dependencies::default();
        let made = make(&mut own);
        dependencies.absorb(&own);
        let asset = Asset::new(made?, own);
        self.cache().insert(key, asset.clone(), asset.value.bytes());
        Ok(asset)
    }

    pub(super) fn end_picture(&self) {
        self.cache().end_picture();
    }

    fn cache(&self) -> MutexGuard<'_, Cache<String, Arc<dyn Any + Send + Sync>>> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
