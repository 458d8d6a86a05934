//! A model file's own materials.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::FileResolver;
use crate::geometry::UvMapping;
use crate::input::ReadError;
use crate::scene::{Fraction, MapSlot, Material, Texture};
use crate::texture::Image;

/// The vertex colour of what has none, in a mesh whose other vertices have.
pub const UNPAINTED: [f32; 3] = [0.8; 3];

/// The bytes of an image that a model brings along.
pub struct ModelImage {
    /// No other image ever has it.
    pub id: u64,
    pub path: PathBuf,
    /// Or why its header was refused, which matters only if the image is drawn.
    pub bytes: Result<Vec<u8>, String>,
    pub policy: ImagePolicy,
}

/// How closely a model's format says what its images hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ImagePolicy {
    Strict,
    /// A normal map may hold heights, and an image that cannot be read costs only itself.
    Lenient,
}

impl ModelImage {
    pub fn read(path: PathBuf, policy: ImagePolicy, files: &mut dyn FileResolver) -> Result<Arc<Self>, String> {
        match files.read(&path, Image::check_head) {
            Ok(bytes) => Ok(Self::new(path, Ok(bytes), policy)),
            Err(ReadError::Refused(cause)) => Ok(Self::new(path, Err(cause), policy)),
            Err(ReadError::Unreadable(cause)) => Err(format!("{}: {cause}", path.display())),
        }
    }

    pub fn new(path: PathBuf, bytes: Result<Vec<u8>, String>, policy: ImagePolicy) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Arc::new(Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), path, bytes, policy })
    }

    pub fn length(&self) -> usize {
        self.bytes.as_ref().map_or(0, Vec::len)
    }
}

#[derive(Clone)]
pub struct TextureInfo {
    pub image: Arc<ModelImage>,
    pub uv_mapping: UvMapping,
}

/// Its colour, the vertex colours and its colour map multiply.
#[derive(Clone, Default)]
pub struct ImportedMaterial {
    pub name: String,
    /// The keys that the file gives, those of its maps among them.
    pub params: Material,
    pub maps: BTreeMap<MapSlot, TextureInfo>,
    /// Its colour map is laid over the other colours by its alpha, and does not multiply them.
    pub has_decal: bool,
    pub unlit: bool,
    pub alpha: AlphaMode,
    /// The file gives no material, and this is the one that its format prescribes for physically based shading.
    pub is_implied: bool,
}

/// What the alpha of the vertices, the colour map and the opacity map does. They multiply.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum AlphaMode {
    #[default]
    Opaque,
    /// Cuts a hole where it is less than this.
    Mask(f32),
    /// Multiplies `opacity`.
    Blend,
}

impl ImportedMaterial {
    pub fn add_map(&mut self, slot: MapSlot, keys: Texture, image: Arc<ModelImage>, uv_mapping: UvMapping) {
        self.params.set_map(slot, Some(keys));
        self.maps.insert(slot, TextureInfo { image, uv_mapping });
    }
}

/// The GGX roughness whose highlight is as wide as that of a Blinn-Phong exponent.
pub fn roughness_of_shininess(exponent: f64) -> Fraction {
    Fraction((2.0 / (exponent.max(0.0) + 2.0)).powf(0.25))
}
