//! The process behind the Python package. It draws and compares through the library's public API.
//!
//! Each request is a line of JSON. An answer is the length of its JSON in eight little-endian bytes, that JSON, and then
//! the pixels of each picture that it lists. `python/torus_render/_worker.py` is the other end; the two ship together.

use std::io::{self, Write};
use std::path::PathBuf;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::batch::worker::Inbox;
use crate::compare::{Rule, compare, diff};
use crate::error::{Error, Result};
use crate::gl::Device;
use crate::picture::{Layout, Picture};
use crate::render::Renderer;
use crate::scene::{Metric, Scene};

/// The internal command that runs [`serve`].
pub const COMMAND: &str = "internal-python";

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    /// The scene's own picture, and then each pass in floats.
    Render {
        scene: SceneSource,
        /// Each with how many of its channels are wanted.
        passes: Vec<(String, usize)>,
    },
    /// The diff comes with it if they differ.
    Compare {
        expected: PictureSource,
        actual: PictureSource,
        metric: String,
        threshold: Option<f64>,
    },
    Save {
        picture: PictureSource,
        path: PathBuf,
    },
}

#[derive(Deserialize)]
struct SceneSource {
    base: Base,
    /// Each with its value in TOML.
    keys: Vec<(String, String)>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Base {
    Path(PathBuf),
    Toml(String),
    /// In Base64.
    Ply(String),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum PictureSource {
    Path(PathBuf),
    Scene(SceneSource),
    Pixels { width: u32, height: u32, floats: bool, base64: String },
}

struct Answer {
    fields: Value,
    pictures: Vec<Pixels>,
}

#[derive(Serialize)]
struct Pixels {
    width: u32,
    height: u32,
    channels: usize,
    floats: bool,
    #[serde(skip)]
    bytes: Vec<u8>,
}

impl Pixels {
    /// Of floats it keeps the first few `channels`, and of bytes all four.
    fn new(picture: &Picture, channels: usize) -> Self {
        let (width, height) = (picture.width(), picture.height());
        if picture.shape.layout != Layout::Float {
            return Self { width, height, channels: 4, floats: false, bytes: picture.to_rgba8() };
        }
        let pixels = picture.data.as_chunks::<4>().0.as_chunks::<4>().0;
        let floats: Vec<[u8; 4]> = match channels {
            1 => pixels.iter().map(|pixel| pixel[0]).collect(),
            _ => pixels.iter().flat_map(|pixel| &pixel[..channels.min(4)]).copied().collect(),
        };
        Self { width, height, channels: channels.min(4), floats: true, bytes: floats.into_flattened() }
    }
}

struct Server {
    device: Device,
    /// Opened for the first picture, since comparing needs no driver.
    renderer: Option<Renderer>,
}

/// The first line names the device. It runs until Python closes the pipe.
pub fn serve() -> io::Result<()> {
    let inbox = Inbox::open()?;
    let device = match inbox.next::<String>()?.as_deref() {
        Some("software") => Device::Software,
        Some("gpu") => Device::Gpu,
        _ => Device::Auto,
    };
    let mut server = Server { device, renderer: None };
    while let Some(request) = inbox.next::<Value>()? {
        let request = Request::deserialize(request).map_err(Error::input);
        let answer = request.and_then(|request| server.answer(request)).unwrap_or_else(|error| {
            let kind = format!("{:?}", error.kind()).to_lowercase();
            Answer { fields: json!({"error": error.to_string(), "kind": kind}), pictures: Vec::new() }
        });
        answer.send(&mut io::stdout().lock())?;
    }
    Ok(())
}

impl Server {
    fn answer(&mut self, request: Request) -> Result<Answer> {
        match request {
            Request::Render { scene, passes } => {
                let mut scene = scene.load()?;
                let mut pictures = vec![self.renderer()?.render(&scene)?];
                for (pass, _) in &passes {
                    scene.set("image.pass", pass)?;
                    pictures.push(self.renderer()?.render_floats(&scene)?);
                }
                let parts = pictures.iter().map(Picture::parts).find(|parts| !parts.is_empty()).unwrap_or_default();
                let fields = json!({"camera": pictures[0].camera(), "parts": parts, "warnings": warnings(&pictures)});
                let channels = [4].into_iter().chain(passes.iter().map(|(_, channels)| *channels));
                let pixels = pictures.iter().zip(channels).map(|(picture, channels)| Pixels::new(picture, channels));
                Ok(Answer { fields, pictures: pixels.collect() })
            }
            Request::Compare { expected, actual, metric, threshold } => {
                let rule = Rule::new(Metric::from_str(&metric, true).map_err(|_| unknown_metric(&metric))?);
                let rule = threshold.map_or(rule, |threshold| rule.with_threshold(threshold));
                let pair = [self.picture(expected)?, self.picture(actual)?];
                let comparison = compare(&pair[0], &pair[1], rule);
                let (same, score, message) = (comparison.is_same(), comparison.score(), comparison.to_string());
                let fields = json!({"same": same, "score": score, "message": message, "warnings": warnings(&pair)});
                Ok(Answer {
                    fields,
                    pictures: Vec::from_iter((!same).then(|| Pixels::new(&diff(&pair[0], &pair[1], rule), 4))),
                })
            }
            Request::Save { picture, path } => {
                let picture = self.picture(picture)?;
                match crate::input::extension(&path).as_str() {
                    "exr" => picture.save_exr(&path)?,
                    "png" => picture.save(&path)?,
                    _ => return Err(Error::input(format!("cannot write {}: it must be a .png", path.display()))),
                }
                Ok(Answer { fields: json!({"warnings": picture.warnings()}), pictures: Vec::new() })
            }
        }
    }

    fn renderer(&mut self) -> Result<&mut Renderer> {
        match &mut self.renderer {
            Some(renderer) => Ok(renderer),
            unopened => Ok(unopened.insert(Renderer::new(self.device)?)),
        }
    }

    fn picture(&mut self, source: PictureSource) -> Result<Picture> {
        match source {
            PictureSource::Path(path) => Picture::load(path),
            PictureSource::Scene(scene) => {
                let scene = scene.load()?;
                self.renderer()?.render(&scene)
            }
            PictureSource::Pixels { width, height, floats: true, base64 } => {
                Picture::from_rgba32f(width, height, &bytemuck::pod_collect_to_vec(&decode(&base64)?))
            }
            PictureSource::Pixels { width, height, base64, .. } => Picture::from_rgba8(width, height, decode(&base64)?),
        }
    }
}

impl SceneSource {
    fn load(self) -> Result<Scene> {
        let mut scene = match self.base {
            Base::Path(path) => Scene::load(path)?,
            Base::Toml(text) => Scene::from_toml(&text)?,
            Base::Ply(base64) => Scene::from_model_bytes("mesh.ply", decode(&base64)?)?,
        };
        for (key, value) in &self.keys {
            scene.set(key, value)?;
        }
        Ok(scene)
    }
}

impl Answer {
    fn send(mut self, out: &mut impl Write) -> io::Result<()> {
        self.fields["pictures"] = json!(self.pictures);
        let text = self.fields.to_string();
        out.write_all(&(text.len() as u64).to_le_bytes())?;
        out.write_all(text.as_bytes())?;
        self.pictures.iter().try_for_each(|pixels| out.write_all(&pixels.bytes))?;
        out.flush()
    }
}

fn warnings(pictures: &[Picture]) -> Vec<&String> {
    pictures.iter().flat_map(Picture::warnings).collect()
}

fn unknown_metric(name: &str) -> Error {
    let known = Metric::value_variants().iter().filter_map(Metric::to_possible_value);
    let known = Vec::from_iter(known.map(|value| value.get_name().to_owned())).join(", ");
    Error::input(format!("there is no metric {name}; there are {known}"))
}

fn decode(base64: &str) -> Result<Vec<u8>> {
    STANDARD.decode(base64).map_err(Error::input)
}
