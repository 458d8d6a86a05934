//! A glTF file's buffers and images: inside it, in data URIs, or in files beside it. Never from a URL.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use crate::geometry::model::{Embedded, Files};
use crate::input::folder_of;

pub struct Resources<'a> {
    path: &'a Path,
    files: &'a mut dyn Files,
    buffers: Vec<Vec<u8>>,
    images: HashMap<usize, Embedded>,
}

impl<'a> Resources<'a> {
    pub fn new(
        document: &gltf::Document,
        mut blob: Option<Vec<u8>>,
        path: &'a Path,
        files: &'a mut dyn Files,
    ) -> Result<Self, String> {
        let mut resources = Self { path, files, buffers: Vec::new(), images: HashMap::new() };
        for buffer in document.buffers() {
            let bytes = match buffer.source() {
                gltf::buffer::Source::Bin => blob.take().ok_or("its binary chunk is missing")?,
                gltf::buffer::Source::Uri(uri) => resources.fetch(uri, |files, folder, name| {
                    files.ledger().find(folder, name).ok_or_else(|| format!("cannot find its buffer {name}"))
                })?,
            };
            resources.buffers.push(bytes);
        }
        Ok(resources)
    }

    pub fn buffer(&self, index: usize) -> Option<&[u8]> {
        self.buffers.get(index).map(Vec::as_slice)
    }

    pub fn view(&self, view: &gltf::buffer::View<'_>) -> Result<&[u8], String> {
        let bytes =
            self.buffer(view.buffer().index()).and_then(|bytes| bytes.get(view.offset()..)?.get(..view.length()));
        bytes.ok_or_else(|| format!("buffer view {} is out of range: its buffer is cut off", view.index()))
    }

    pub fn image(&mut self, image: &gltf::Image<'_>) -> Result<Embedded, String> {
        if let Some(known) = self.images.get(&image.index()) {
            return Ok(known.clone());
        }
        let mut path = PathBuf::from(format!("{} (image {})", self.path.display(), image.index()));
        let bytes = match image.source() {
            gltf::image::Source::View { view, .. } => self.view(&view)?.to_vec(),
            gltf::image::Source::Uri { uri, .. } => self.fetch(uri, |files, folder, name| {
                files.find_image(folder, name).inspect(|found| path.clone_from(found))
            })?,
        };
        Ok(self.images.entry(image.index()).or_insert(Embedded { path, bytes: bytes.into() }).clone())
    }

    fn fetch(
        &mut self,
        uri: &str,
        find: impl FnOnce(&mut dyn Files, &Path, &str) -> Result<PathBuf, String>,
    ) -> Result<Vec<u8>, String> {
        if let Some(data) = uri.strip_prefix("data:") {
            let (_, text) = data.split_once(";base64,").ok_or("a data URI is not base64")?;
            return STANDARD_NO_PAD
                .decode(text.trim_end_matches('='))
                .map_err(|e| format!("a data URI is damaged: {e}"));
        }
        if uri.contains("://") || uri.starts_with("//") {
            return Err(format!(
                "it refers to the URL {uri:.200}, and URLs are never fetched; save that file beside it"
            ));
        }
        let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        let path = find(self.files, folder_of(self.path), &name)?;
        self.files.ledger().read(&path).map_err(|cause| format!("{}: {cause}", path.display()))
    }
}
