//! `transforms.json`, as NeRF and nerfstudio have it. There the middle of the picture is (w/2, h/2), where a scene's
//! `intrinsics` count from the centre of the first pixel.

use std::collections::{BTreeMap, HashSet};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::input::{self, paths};
use crate::limits;
use crate::picture::Camera;

/// It tells the files that may be written over from those of other people's data sets.
pub const GENERATOR: &str = "torus-render";
const IMAGE_EXTENSIONS: [&str; 9] = ["png", "jpg", "jpeg", "exr", "webp", "tif", "tiff", "gif", "apng"];

#[derive(Default, Serialize, Deserialize)]
pub struct Transforms {
    #[serde(default)]
    pub generator: Value,
    /// That of every frame which gives none.
    #[serde(flatten)]
    pub lens: Lens,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub model_matrix: Option<[[f64; 4]; 4]>,
    pub frames: Vec<Frame>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Frame {
    #[serde(default)]
    pub file_path: String,
    /// Sixteen-bit millimetres, which is what nerfstudio expects here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth_file_path: Option<String>,
    #[serde(skip_serializing)]
    pub mask_path: Option<String>,
    /// The file of each pass.
    #[serde(default)]
    pub passes: BTreeMap<String, String>,
    pub transform_matrix: Vec<[f64; 4]>,
    #[serde(flatten)]
    pub lens: Lens,
}

/// The keys that may stand at the top of the file, or in each frame.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Lens(BTreeMap<String, Value>);

impl Transforms {
    pub fn read(path: &Path) -> Result<Self> {
        let fail = |cause: String| Error::input(format!("cannot read the cameras of {}: {cause}", path.display()));
        let bytes = input::read_checked(path, |head| head.check_length(limits::CAMERAS_BYTES));
        let bytes = bytes.map_err(|cause| fail(cause.into()))?;
        let transforms: Self = serde_json::from_str(&input::decode(&bytes)).map_err(|error| fail(error.to_string()))?;
        if transforms.frames.is_empty() {
            return Err(fail("it has no frames".into()));
        }
        Ok(transforms)
    }

    pub fn is_ours(&self) -> bool {
        self.generator == GENERATOR
    }

    /// The existing pictures that it names, with symlinks resolved. `file` is where it lies.
    pub fn pictures(&self, file: &Path) -> HashSet<PathBuf> {
        let mut pictures = HashSet::new();
        for frame in &self.frames {
            let others = frame.depth_file_path.iter().chain(&frame.mask_path).chain(frame.passes.values());
            // NeRF's own files leave out the extension.
            for name in [&frame.file_path, &format!("{}.png", frame.file_path)].into_iter().chain(others) {
                pictures.extend(paths::canonical(&input::folder_of(file).join(name)));
            }
        }
        pictures
    }

    /// Moves to the top what all the frames agree on. nerfstudio reads a frame's own key only if the top lacks it.
    pub fn share_lens(&mut self) {
        let Some(first) = self.frames.first() else { return };
        let mut shared = first.lens.clone();
        shared.0.retain(|key, value| self.frames.iter().all(|frame| frame.lens.0.get(key) == Some(value)));
        self.frames.iter_mut().for_each(|frame| frame.lens.0.retain(|key, _| !shared.0.contains_key(key)));
        self.lens = shared;
    }
}

impl Frame {
    /// Some files leave out the last row.
    pub fn matrix(&self) -> Vec<[f64; 4]> {
        let last_row = (self.transform_matrix.len() == 3).then_some([0.0, 0.0, 0.0, 1.0]);
        self.transform_matrix.iter().copied().chain(last_row).collect()
    }

    /// Its `file_path`, without an extension and without anything that would lead out of a folder.
    pub fn name(&self) -> Option<PathBuf> {
        let path = PathBuf::from(self.file_path.replace('\\', "/"));
        let mut name: PathBuf = path.components().filter(|part| matches!(part, Component::Normal(_))).collect();
        if IMAGE_EXTENSIONS.contains(&input::extension(&name).as_str()) {
            name.set_extension("");
        }
        name.file_name().is_some().then_some(name)
    }
}

impl Lens {
    pub fn new(camera: &Camera, [width, height]: [u32; 2]) -> Self {
        let mut keys = vec![("w", json!(width)), ("h", json!(height))];
        keys.extend([("near", json!(camera.near)), ("far", json!(camera.far))]);
        keys.extend(camera.height.map(|height| ("orthographic_height", json!(height))));
        if let Some([fx, fy, cx, cy]) = camera.intrinsics {
            let angle = 2.0 * (f64::from(width) / 2.0 / fx).atan();
            let numbers = [("camera_angle_x", angle), ("fl_x", fx), ("fl_y", fy), ("cx", cx + 0.5), ("cy", cy + 0.5)];
            keys.extend(numbers.map(|(key, number)| (key, json!(number))));
        }
        Self(keys.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
    }

    /// With the keys that it lacks taken from `shared`.
    pub fn or(&self, shared: &Self) -> Self {
        let plain = shared.0.iter().chain(&self.0).filter(|(_, value)| !value.is_array() && !value.is_object());
        Self(plain.map(|(key, value)| (key.clone(), value.clone())).collect())
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.0.get(key)?.as_f64()
    }

    pub fn size(&self) -> Option<[f64; 2]> {
        Some([self.number("w")?, self.number("h")?])
    }

    pub fn has_distortion(&self) -> bool {
        ["k1", "k2", "k3", "k4", "p1", "p2"].iter().any(|key| self.number(key).is_some_and(|it| it != 0.0))
    }

    pub fn check(&self) -> Result<(), String> {
        let model = self.0.get("camera_model").and_then(Value::as_str).unwrap_or("PINHOLE");
        if !["PINHOLE", "SIMPLE_PINHOLE", "OPENCV", "FULL_OPENCV", "RADIAL", "SIMPLE_RADIAL"].contains(&model) {
            return Err(format!("its camera_model is {model}, and only a pinhole camera can be drawn"));
        }
        if self.0.get("is_fisheye").is_some_and(|value| *value == true) {
            return Err("it is a fisheye, and only a pinhole camera can be drawn".into());
        }
        if ["fl_x", "camera_angle_x", "orthographic_height"].iter().all(|key| self.number(key).is_none()) {
            return Err("it needs a number for `fl_x` or `camera_angle_x`".into());
        }
        Ok(())
    }

    /// Those that give its field of view to a picture of this size.
    pub fn scene_keys(&self, size: [u32; 2]) -> Value {
        if let Some(height) = self.number("orthographic_height") {
            return json!({"camera.projection": "orthographic", "camera.intrinsics": false, "camera.height": height});
        }
        let [width, height] = size.map(f64::from);
        let [w, h] = self.size().unwrap_or([width, height]);
        let focal = |length: &str, angle: &str, side: f64| {
            self.number(length).or_else(|| Some(side / 2.0 / (self.number(angle)? / 2.0).tan()))
        };
        let fx = focal("fl_x", "camera_angle_x", w).unwrap_or_default();
        let fy = focal("fl_y", "camera_angle_y", h).unwrap_or(fx);
        let [cx, cy] = [self.number("cx").unwrap_or(w / 2.0), self.number("cy").unwrap_or(h / 2.0)];
        let [fx, fy, cx, cy] = [fx * width / w, fy * height / h, cx * width / w, cy * height / h];

        // With `fov` a lone torus is anti-aliased in its own way, and a round trip must give the same picture.
        let is_plain = [fx - fy, cx - width / 2.0, cy - height / 2.0].iter().all(|gap| gap.abs() < 1e-6);
        if is_plain {
            let fov = 2.0 * (height / 2.0 / fy).atan().to_degrees();
            return json!({"camera.projection": "perspective", "camera.intrinsics": false, "camera.fov": fov});
        }
        json!({"camera.projection": "perspective", "camera.intrinsics": [fx, fy, cx - 0.5, cy - 0.5]})
    }
}
