//! The cameras that `--views` and `--cameras` add to every scene of a run.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::transforms::{Lens, Transforms};
use crate::error::{Error, Result};
use crate::scene::{Document, Override, Scene};

#[derive(Default)]
pub struct Views {
    pub list: Vec<Arc<View>>,
    /// The file that they were read from.
    pub file: Option<PathBuf>,
    /// The pictures that this file names, with symlinks resolved.
    pub pictures: HashSet<PathBuf>,
    pub warnings: Vec<String>,
}

pub struct View {
    pub name: ViewName,
    /// They place the camera. Every view of a run sets the same keys.
    pub overrides: Vec<Override>,
    lens: Option<Lens>,
    /// What messages call it.
    source: String,
}

pub enum ViewName {
    /// It follows the scene's name.
    Number(String),
    /// It takes the place of the scene's name.
    Path(PathBuf),
}

impl Views {
    /// Over the upper half of a sphere, as a Fibonacci lattice: each has an equal share of its area.
    pub fn spread(count: u32) -> Result<Self> {
        let golden_angle = 180.0 * (3.0 - 5_f64.sqrt());
        let mut views = Self::default();
        for number in 0..count {
            let height = (f64::from(number) + 0.5) / f64::from(count);
            let keys = json!({
                "camera.eye": false,
                "camera.matrix": false,
                "camera.from_model": false,
                "camera.auto_angle": false,
                "camera.fit": "sphere",
                "camera.azimuth": (f64::from(number) * golden_angle) % 360.0,
                "camera.elevation": height.asin().to_degrees(),
            });
            let (name, source) = (ViewName::Number(format!("{number:04}")), "--views".to_owned());
            views.list.push(Arc::new(View { name, overrides: overrides(&source, &keys)?, lens: None, source }));
        }
        Ok(views)
    }

    /// With `keeps_size` the pictures have the scene's size, and not the file's.
    pub fn read(path: &Path, keeps_size: bool) -> Result<Self> {
        let transforms = Transforms::read(path)?;
        let mut views = Self { file: Some(path.to_owned()), pictures: transforms.pictures(path), ..Self::default() };
        for (number, frame) in transforms.frames.iter().enumerate() {
            let source = format!("{}: frame {number}", path.display());
            let fail = |cause: String| Error::input(format!("{source}: {cause}"));
            let lens = frame.lens.or(&transforms.lens);
            lens.check().map_err(fail)?;
            if lens.has_distortion() && views.warnings.is_empty() {
                views.warnings.push(format!("{}: its lens distortion is not drawn", path.display()));
            }
            let mut keys = json!({
                "camera.eye": false,
                "camera.target": false,
                "camera.distance": false,
                "camera.from_model": false,
                "camera.convention": "opengl",
                "camera.matrix": frame.matrix(),
            });
            if let Some(size) = lens.size().filter(|_| !keeps_size) {
                keys["image.size"] = json!(size);
            }
            let name = ViewName::Path(frame.name().unwrap_or_else(|| format!("{number:04}").into()));
            views.list.push(Arc::new(View { name, overrides: overrides(&source, &keys)?, lens: Some(lens), source }));
        }
        Ok(views)
    }
}

impl View {
    /// One of a document's scenes, as this view sees it.
    pub fn scene(&self, document: Document, combination: usize) -> Result<Scene> {
        let document = document.with(&self.overrides)?;
        let scene = document.scene(combination)?;
        if scene.tables.canvas.is_some() {
            return Err(Error::input(format!("{}: a whole-picture shader has no camera to move", scene.name)));
        }
        let Some(lens) = &self.lens else { return Ok(scene) };
        let keys = lens.scene_keys(scene.tables.image.size.0);
        Ok(document.with(&overrides(&self.source, &keys)?)?.scene(combination)?)
    }
}

impl ViewName {
    pub fn as_path(&self) -> &Path {
        match self {
            Self::Number(number) => Path::new(number),
            Self::Path(path) => path,
        }
    }
}

fn overrides(source: &str, keys: &Value) -> Result<Vec<Override>> {
    keys.as_object().into_iter().flatten().map(|(key, value)| Ok(Override::json(source, key, value)?)).collect()
}
