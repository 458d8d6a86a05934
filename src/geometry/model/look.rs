//! A model file's own materials.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::Affine2;

use crate::scene::{MapSlot, Material, Texture};

/// The bytes of an image that a model brings along.
pub struct Embedded {
    /// No other image ever has it.
    pub id: u64,
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl Embedded {
    pub fn new(path: PathBuf, bytes: Vec<u8>) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Arc::new(Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), path, bytes })
    }
}

/// Where on the surface a map lies.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Coordinates {
    /// Which of the mesh's sets of texture coordinates; 0 is the main one.
    pub set: usize,
    pub transform: Affine2,
}

#[derive(Clone)]
pub struct OwnMap {
    pub image: Arc<Embedded>,
    pub coordinates: Coordinates,
}

/// Its colour, the vertex colours and its colour map multiply.
#[derive(Clone, Default)]
pub struct Look {
    /// The keys that the file gives, those of its maps among them.
    pub material: Material,
    pub maps: BTreeMap<MapSlot, OwnMap>,
    pub unlit: bool,
}

impl Look {
    pub fn add_map(&mut self, slot: MapSlot, keys: Texture, image: Arc<Embedded>, coordinates: Coordinates) {
        self.material.set_map(slot, Some(keys));
        self.maps.insert(slot, OwnMap { image, coordinates });
    }
}
