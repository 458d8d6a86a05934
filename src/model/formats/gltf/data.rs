//! A glTF file's buffers and images: inside it, in data URIs, or in files beside it. Never from a URL.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::json::{Root, invalid, item};
use super::meshopt;
use crate::input::folder_of;
use crate::limits;
use crate::model::{FileResolver, ImagePolicy, ModelImage};

pub struct Data<'a> {
    pub root: &'a Root,
    path: &'a Path,
    files: &'a mut dyn FileResolver,
    buffers: Vec<Cow<'a, [u8]>>,
    /// The buffer views that were compressed.
    unpacked: HashMap<usize, Vec<u8>>,
    reserved_bytes: Cell<u64>,
    images: HashMap<usize, Arc<ModelImage>>,
}

impl<'a> Data<'a> {
    /// `binary` is a GLB's own chunk.
    pub fn new(
        root: &'a Root,
        mut binary: Option<&'a [u8]>,
        path: &'a Path,
        files: &'a mut dyn FileResolver,
    ) -> Result<Self, String> {
        let mut data = Self {
            root,
            path,
            files,
            buffers: Vec::new(),
            unpacked: HashMap::new(),
            reserved_bytes: Cell::new(meshopt::unpacked_bytes(root)),
            images: HashMap::new(),
        };
        for buffer in &root.buffers {
            let bytes = match &buffer.uri {
                _ if buffer.extensions.meshopt().is_some_and(|keys| keys.fallback) => Cow::default(),
                None if !data.buffers.is_empty() && binary.is_none() => Cow::default(),
                None => Cow::Borrowed(binary.take().ok_or("its binary chunk is missing")?),
                Some(uri) => Cow::Owned(data.buffer(uri)?),
            };
            data.buffers.push(bytes);
        }
        data.unpack_views()?;
        Ok(data)
    }

    fn unpack_views(&mut self) -> Result<(), String> {
        for (index, view) in self.root.buffer_views.iter().enumerate() {
            let Some(keys) = view.extensions.meshopt() else { continue };
            let bytes = self.range(index, keys.buffer, keys.byte_offset, keys.byte_length)?;
            self.unpacked.insert(index, meshopt::unpack(keys, bytes)?);
        }
        Ok(())
    }

    /// Counts memory that is about to be taken, and of which a small file could ask any amount.
    pub fn reserve_memory(&self, bytes: u64) -> Result<(), String> {
        self.reserved_bytes.set(self.reserved_bytes.get().saturating_add(bytes));
        limits::check_unpacked(self.reserved_bytes.get())
    }

    pub fn warn(&mut self, message: &str) {
        self.files.dependencies().warn(format!("{}: {message}", self.path.display()));
    }

    pub fn view(&self, index: usize) -> Result<&[u8], String> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        match self.unpacked.get(&index) {
            Some(bytes) => Ok(bytes),
            None => self.range(index, view.buffer, view.byte_offset, view.byte_length),
        }
    }

    fn range(&self, view: usize, buffer: usize, offset: usize, length: usize) -> Result<&[u8], String> {
        let bytes = byte_range(item(&self.buffers, buffer, "buffer")?, offset, length);
        bytes.ok_or_else(|| format!("buffer view {view} is out of range: its buffer is cut off"))
    }

    pub fn image(&mut self, index: usize) -> Result<Arc<ModelImage>, String> {
        if let Some(known) = self.images.get(&index) {
            return Ok(known.clone());
        }
        let image = item(&self.root.images, index, "image")?;
        let embedded = match (image.buffer_view, &image.uri) {
            (Some(view), _) => self.inner_image(index, self.view(view)?.to_vec())?,
            (None, Some(uri)) => match Uri::parse(uri)? {
                Uri::Data(bytes) => self.inner_image(index, bytes)?,
                Uri::File(name) => self.image_file(&name)?,
            },
            (None, None) => return Err(invalid(format!("image {index} has no data"))),
        };
        Ok(self.images.entry(index).or_insert(embedded).clone())
    }

    fn inner_image(&self, index: usize, bytes: Vec<u8>) -> Result<Arc<ModelImage>, String> {
        self.reserve_memory(bytes.len() as u64)?;
        let path = PathBuf::from(format!("{} (image {index})", self.path.display()));
        Ok(ModelImage::new(path, Ok(bytes), ImagePolicy::Strict))
    }

    fn image_file(&mut self, name: &str) -> Result<Arc<ModelImage>, String> {
        let path = self.files.find_image(folder_of(self.path), name)?;
        self.files.dependencies().track(&path);
        self.reserve_memory(path.metadata().map_or(0, |file| file.len()))?;
        ModelImage::read(path, ImagePolicy::Strict, self.files)
    }

    fn buffer(&mut self, uri: &str) -> Result<Vec<u8>, String> {
        let name = match Uri::parse(uri)? {
            Uri::Data(bytes) => return Ok(bytes),
            Uri::File(name) => name,
        };
        let Some(path) = self.files.find(folder_of(self.path), &name) else {
            return Err(format!("cannot find its buffer {name}{}", self.files.dependencies().hint()));
        };
        self.files.read(&path, |_| Ok(())).map_err(|cause| format!("{}: {}", path.display(), String::from(cause)))
    }
}

/// None if it lies out of range.
pub fn byte_range(bytes: &[u8], offset: usize, length: usize) -> Option<&[u8]> {
    bytes.get(offset..)?.get(..length)
}

enum Uri {
    Data(Vec<u8>),
    File(String),
}

impl Uri {
    fn parse(uri: &str) -> Result<Self, String> {
        if let Some(data) = uri.strip_prefix("data:") {
            let (_, text) = data.split_once(";base64,").ok_or("a data URI is not base64")?;
            let bytes = STANDARD_NO_PAD.decode(text.trim_end_matches('='));
            return bytes.map(Self::Data).map_err(|e| format!("a data URI is damaged: {e}"));
        }
        if uri.contains("://") || uri.starts_with("//") {
            return Err(format!(
                "it refers to the URL {uri:.200}, and URLs are never fetched; save that file beside it"
            ));
        }
        Ok(Self::File(file_name(uri).into_owned()))
    }
}

pub fn file_name(uri: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy()
}
