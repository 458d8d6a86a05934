//! What a picture's file says about how it was made.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Metadata {
    pub scene: Option<String>,
    pub driver: Option<String>,
    /// The architecture of the CPU that the driver ran on, such as `aarch64`. Releases before 0.3 did not record it.
    pub architecture: Option<String>,
    /// A `Revision`, as text.
    pub revision: Option<String>,
    /// A line for each texture, model and shader: its CRC-32, a space and its name.
    pub files: Option<String>,
    /// The depth pass's near and far distances.
    pub depth_range: Option<String>,
    /// The position pass's centre and longest side.
    pub position_range: Option<String>,
    /// In a golden: its scene's file, as seen from the golden's own folder.
    pub golden_of: Option<String>,
    /// In a golden: its own file, as seen from its scene's folder. That tells it from a copy.
    pub golden_path: Option<String>,
    /// In an EXR: the top-left corner of its display window.
    pub display_origin: [i32; 2],
    /// In an EXR: it stores pixels outside that window, which the picture leaves out.
    pub has_overscan: bool,
}

impl Metadata {
    pub const SCENE_KEYWORD: &str = "torus-render:scene";
    const KEYWORDS: [&str; 9] = [
        Self::SCENE_KEYWORD,
        "torus-render:driver",
        "torus-render:architecture",
        "torus-render:revision",
        "torus-render:files",
        "torus-render:depth-range",
        "torus-render:position-range",
        "torus-render:golden-of",
        "torus-render:golden-path",
    ];

    /// Each text with its chunk's keyword.
    pub fn chunks(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let texts = [
            &self.scene,
            &self.driver,
            &self.architecture,
            &self.revision,
            &self.files,
            &self.depth_range,
            &self.position_range,
            &self.golden_of,
            &self.golden_path,
        ];
        Self::KEYWORDS.into_iter().zip(texts).filter_map(|(keyword, text)| Some((keyword, text.as_deref()?)))
    }

    pub fn from_png(bytes: &[u8]) -> Self {
        Self::read_png(Cursor::new(bytes))
    }

    /// Reads to the end, and keeps no pixels.
    pub fn read_png(file: impl BufRead + Seek) -> Self {
        let Ok(mut reader) = png::Decoder::new(file).read_info() else { return Self::default() };
        // Optimisers may move text behind the pixels. Damage there does not spoil what was read before it.
        let _ = reader.finish();
        Self::from_info(reader.info())
    }

    /// Reads no more of the file than it must. One that is not a PNG has no metadata.
    pub fn from_png_file(path: &Path) -> Self {
        // Opening a pipe would wait for a writer.
        let file = if path.is_file() { File::open(path).ok() } else { None };
        let Some(Ok(mut reader)) = file.map(|file| png::Decoder::new(BufReader::new(file)).read_info()) else {
            return Self::default();
        };
        if reader.info().utf8_text.is_empty() {
            let _ = reader.finish();
        }
        Self::from_info(reader.info())
    }

    pub fn from_info(info: &png::Info<'_>) -> Self {
        let [scene, driver, architecture, revision, files, depth_range, position_range, golden_of, golden_path] =
            Self::KEYWORDS.map(|keyword| {
                let mut chunk = info.utf8_text.iter().find(|chunk| chunk.keyword == keyword)?.clone();
                chunk.decompress_text().and_then(|()| chunk.get_text()).ok()
            });
        Self {
            scene,
            driver,
            architecture,
            revision,
            files,
            depth_range,
            position_range,
            golden_of,
            golden_path,
            ..Self::default()
        }
    }
}
