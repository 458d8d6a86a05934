//! The parts of a picture that are left out of a comparison.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::picture::{Layout, Picture};
use crate::scene::IgnoredBox;

/// What was asked for, for pictures of any size.
#[derive(Clone, Default)]
pub struct Ignore {
    pub boxes: Vec<IgnoredBox>,
    masks: Vec<(PathBuf, Arc<Picture>)>,
}

/// What that comes to in one picture.
pub struct IgnoreMask {
    width: usize,
    /// Row by row from the top.
    pixels: Vec<bool>,
    pub count: usize,
}

impl Ignore {
    /// Adds to what is ignored already.
    pub fn and(&self, boxes: &[IgnoredBox], mask: Option<&Path>) -> Result<Self> {
        let mut all = Self { boxes: [&self.boxes, boxes].concat(), masks: self.masks.clone() };
        if let Some(path) = mask {
            all.masks.push((path.to_owned(), Arc::new(Picture::load(path)?)));
        }
        Ok(all)
    }

    pub fn mask_files(&self) -> impl Iterator<Item = &Path> {
        self.masks.iter().map(|(path, _)| path.as_path())
    }

    /// None if nothing was asked for.
    pub fn within(&self, picture: &Picture, name: &Path) -> Result<Option<IgnoreMask>> {
        if self.boxes.is_empty() && self.masks.is_empty() {
            return Ok(None);
        }
        let fail = |cause: String| Error::input(format!("{}: {cause}", name.display()));
        let (width, height) = (picture.width() as usize, picture.height() as usize);
        let mut pixels = vec![false; width * height];
        for ignored in &self.boxes {
            let [left, top, across, down] = ignored.numbers().map(|number| number as usize);
            for row in pixels.chunks_mut(width).skip(top).take(down) {
                row[left.min(width)..(left + across).min(width)].fill(true);
            }
        }
        for (path, mask) in &self.masks {
            if mask.size() != picture.size() {
                let (path, its_size) = (path.display(), format!("{}x{}", mask.width(), mask.height()));
                return Err(fail(format!("the mask {path} is {its_size}, but the picture is {width}x{height}")));
            }
            for (ignored, &[r, g, b, a]) in pixels.iter_mut().zip(mask.to_rgba8().as_chunks().0) {
                *ignored |= r.min(g).min(b).min(a) >= 128;
            }
        }
        let count = pixels.iter().filter(|&&ignored| ignored).count();
        if count == pixels.len() {
            return Err(fail("every pixel is ignored, so there is nothing to compare".into()));
        }
        Ok(Some(IgnoreMask { width, pixels, count }))
    }
}

impl IgnoreMask {
    pub fn contains(&self, x: usize, y: usize) -> bool {
        self.pixels[y * self.width + x]
    }

    /// The share of the picture that is compared.
    pub fn share_left(&self) -> f64 {
        1.0 - self.count as f64 / self.pixels.len() as f64
    }

    /// The pair, with the expected pixels in place of the actual ones that are ignored.
    pub fn patch<'a>(&self, pair: [&'a Picture; 2]) -> [Cow<'a, Picture>; 2] {
        let are_deep = pair.iter().all(|picture| picture.shape.layout.is_deep());
        let [expected, actual] = match pair[0].shape.layout == pair[1].shape.layout {
            true => pair.map(Cow::Borrowed),
            false => pair.map(|picture| Cow::Owned(widened(picture, are_deep))),
        };
        let bytes = expected.shape.layout.bytes();
        let mut data = actual.data.clone();
        for ((new, old), _) in
            data.chunks_mut(bytes).zip(expected.data.chunks(bytes)).zip(&self.pixels).filter(|(_, is)| **is)
        {
            new.copy_from_slice(old);
        }
        let patched = Picture::new(actual.width(), actual.height(), actual.shape.layout, data);
        [expected, Cow::Owned(patched)]
    }
}

/// With four channels.
fn widened(picture: &Picture, keeps_depth: bool) -> Picture {
    let (layout, data) = match picture.shape.layout {
        Layout::Rgba16 if keeps_depth => (Layout::Rgba16, picture.data.clone()),
        Layout::Grey16 if keeps_depth => {
            let pixels = picture.data.as_chunks::<2>().0.iter().flat_map(|&grey| [grey, grey, grey, [255; 2]]);
            (Layout::Rgba16, pixels.flatten().collect())
        }
        _ => (Layout::Rgba8, picture.to_rgba8()),
    };
    Picture::new(picture.width(), picture.height(), layout, data)
}
