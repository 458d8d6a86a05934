//! Shadertoy's JSON, as its API gives it and as the site exports it. It is here because a file that holds a list of
//! shaders stands for a scene that sweeps them.

use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use crate::input::{self, Dependencies};
use crate::limits;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Shader {
    pub info: Info,
    pub renderpass: Vec<RenderPass>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Info {
    pub id: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct RenderPass {
    #[serde(rename = "type")]
    pub kind: PassKind,
    pub name: String,
    pub code: String,
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PassKind {
    Common,
    Buffer,
    Cubemap,
    #[default]
    Image,
    #[serde(other)]
    Sound,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Output {
    id: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Input {
    pub channel: u32,
    id: Value,
    /// The API's names for the two fields after them.
    ctype: Option<InputKind>,
    src: Option<String>,
    #[serde(rename = "type")]
    kind: Option<InputKind>,
    filepath: Option<String>,
    pub sampler: Sampler,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum InputKind {
    Texture,
    Cubemap,
    Volume,
    Buffer,
    Keyboard,
    #[serde(alias = "musicstream", alias = "mic")]
    Music,
    /// A webcam too.
    #[serde(other)]
    Video,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Sampler {
    pub filter: Filter,
    pub wrap: Wrap,
    /// These are `true` or `"true"`.
    vflip: Value,
    srgb: Value,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Filter {
    Linear,
    #[default]
    Mipmap,
    #[serde(other)]
    Nearest,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wrap {
    #[default]
    Repeat,
    #[serde(other)]
    Clamp,
}

impl Sampler {
    /// Whether an image's bottom row comes first.
    pub fn flips(&self) -> bool {
        self.vflip == true || self.vflip == "true"
    }

    pub fn is_srgb(&self) -> bool {
        self.srgb == true || self.srgb == "true"
    }
}

/// The name of each pass that can be read, with its id in the API and on the site, and the picture that stands for it there.
const PASSES: [(&str, u32, &str, &str); 5] = [
    ("A", 257, "4dXGR8", "previz/buffer00"),
    ("B", 258, "XsXGR8", "previz/buffer01"),
    ("C", 259, "4sXGR8", "previz/buffer02"),
    ("D", 260, "XdfGR8", "previz/buffer03"),
    ("cube", 41, "4dX3Rr", "previz/cubemap00"),
];

fn pass_name(id: &Value, path: &str) -> Option<&'static str> {
    let is_it =
        |(_, number, text, picture): &&(_, u32, &str, &str)| id == number || id == text || path.contains(picture);
    PASSES.iter().find(is_it).map(|(name, ..)| *name)
}

impl RenderPass {
    /// The name by which other passes read it.
    pub fn buffer_name(&self) -> &'static str {
        let by_id = self.outputs.iter().find_map(|output| pass_name(&output.id, ""));
        let by_tab = PASSES.iter().map(|(name, ..)| *name).find(|name| self.name.ends_with(name));
        if self.kind == PassKind::Cubemap { "cube" } else { by_id.or(by_tab).unwrap_or("A") }
    }
}

impl Input {
    pub fn kind(&self) -> InputKind {
        self.ctype.or(self.kind).unwrap_or(InputKind::Texture)
    }

    pub fn path(&self) -> &str {
        self.src.as_deref().or(self.filepath.as_deref()).unwrap_or_default()
    }

    /// The pass that it reads, if it reads one.
    pub fn buffer_name(&self) -> Option<&'static str> {
        pass_name(&self.id, self.path()).filter(|_| [InputKind::Buffer, InputKind::Cubemap].contains(&self.kind()))
    }
}

pub fn is_export(path: &Path) -> bool {
    input::extension(path) == "json"
}

/// There is at least one.
pub fn load(path: &Path, dependencies: &mut Dependencies) -> Result<Vec<Shader>, String> {
    let bytes = dependencies.read_checked(path, |head| head.check_length(limits::EXPORT_BYTES))?;
    let mut json: Value =
        serde_json::from_str(&input::decode(&bytes)).map_err(|error| format!("it is not JSON: {error}"))?;
    let items = match json.get_mut("shaders").map(Value::take).unwrap_or(json) {
        Value::Array(items) => items,
        one => vec![one],
    };
    let mut shaders = Vec::new();
    for mut item in items {
        let shader: Result<Shader, _> = serde_json::from_value(item.get_mut("Shader").map(Value::take).unwrap_or(item));
        shaders.push(shader.map_err(|error| format!("it is not a Shadertoy export: {error}"))?);
    }
    if shaders.iter().all(|shader| shader.renderpass.is_empty()) {
        return Err("it is not a Shadertoy export: it has no `renderpass`".into());
    }
    Ok(shaders)
}
