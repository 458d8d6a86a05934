//! Collada 1.4 and 1.5: the visual scene at rest, in metres and with +Y up.

mod document;
mod geometry;
mod material;
mod nodes;
mod skin;

use std::io::{self, BufRead};
use std::path::Path;

use document::Document;
use material::Materials;

use super::reader::Reader;
use super::references::{read_up_to, track_files};
use crate::input::xml::Element;
use crate::input::{self, Head};
use crate::limits;
use crate::model::{FileResolver, LoadOptions, Model};

pub struct Collada;

impl Reader for Collada {
    fn has_signature(&self, _: &[u8]) -> bool {
        false
    }

    fn check_head(&self, head: &Head<'_>) -> Result<(), String> {
        limits::check_unpacked(head.length)
    }

    fn read(
        &self,
        bytes: Vec<u8>,
        path: &Path,
        options: LoadOptions<'_>,
        files: &mut dyn FileResolver,
    ) -> Result<Model, String> {
        let root = Element::parse(input::decode(&bytes).as_bytes())?;
        drop(bytes);
        if root.name != "COLLADA" {
            return Err(format!("it is not Collada: its root is <{:.40}>", root.name));
        }
        if options.clips && root.get("library_animations/animation").is_some() {
            files.warn(path, "it is drawn at rest, since Collada's animations are not supported");
        }
        let document = Document::new(&root);
        nodes::read(&document, Materials::new(&document, path, files))
    }

    fn track_references(&self, file: &mut dyn BufRead, path: &Path, files: &mut dyn FileResolver) -> io::Result<()> {
        // Only its images are parsed, so that a large or a damaged file costs little.
        let bytes = read_up_to(file, limits::UNPACKED_BYTES)?;
        let text = input::decode(&bytes);
        let mut names = Vec::new();
        for stretch in text.split_inclusive("</image>").filter(|stretch| stretch.ends_with("</image>")) {
            let image = &stretch[stretch.rfind("<image").unwrap_or(0)..];
            names.extend(Element::parse(image.as_bytes()).ok().as_ref().and_then(material::image_name));
        }
        track_files(path, &names, files);
        Ok(())
    }
}
