//! Builds small glTF files, and looks at them from above.

use base64::Engine;
use image::RgbaImage;
use serde_json::{Value, json};

use crate::model::loading::from_above;
use crate::support::*;

pub const SQUARE: [f32; 12] = [-1., -1., 0., 1., -1., 0., 1., 1., 0., -1., 1., 0.];

pub struct Gltf {
    pub json: Value,
    buffer: Vec<u8>,
}

impl Gltf {
    /// A white square that faces +Z and reaches `half` from the origin. Accessor 0 holds its positions.
    pub fn square(half: f32) -> Self {
        let json = json!({
            "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "indices": 2, "material": 0 }] }],
            "materials": [{}], "accessors": [], "bufferViews": [], "images": [], "textures": [],
        });
        let mut gltf = Self { json, buffer: Vec::new() };
        gltf.floats("VEC3", &SQUARE.map(|x| x * half));
        gltf.floats("VEC2", &[0., 1., 1., 1., 1., 0., 0., 0.]);
        gltf.bytes("SCALAR", &[0, 1, 2, 0, 2, 3]);
        gltf
    }

    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    fn accessor(&mut self, shape: &str, component: u32, numbers: usize, bytes: &[u8]) -> usize {
        let width = if shape == "MAT4" { 16 } else { shape.strip_prefix("VEC").map_or(1, |n| n.parse().unwrap()) };
        let view = self.view(bytes);
        self.push(
            "accessors",
            json!({ "bufferView": view, "componentType": component, "count": numbers / width, "type": shape }),
        )
    }

    pub fn floats(&mut self, shape: &str, floats: &[f32]) -> usize {
        self.accessor(shape, 5126, floats.len(), bytemuck::cast_slice(floats))
    }

    pub fn bytes(&mut self, shape: &str, bytes: &[u8]) -> usize {
        self.accessor(shape, 5121, bytes.len(), bytes)
    }

    /// A reference to a texture of one colour.
    pub fn texture(&mut self, color: [u8; 4]) -> Value {
        let mut png = Vec::new();
        plain(1, 1, color).write_to(&mut std::io::Cursor::new(&mut png), image::ImageFormat::Png).unwrap();
        let view = self.view(&png);
        let image = self.push("images", json!({ "bufferView": view }));
        json!({ "index": self.push("textures", json!({ "source": image })) })
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn with_material(mut self, material: Value) -> Self {
        self.json["materials"][0] = material;
        self
    }

    /// Adds a clip that moves one property of a node, with keys at 0 and 2 seconds.
    pub fn animate(&mut self, node: usize, path: &str, interpolation: &str, shape: &str, values: &[f32]) {
        let (input, output) = (self.floats("SCALAR", &[0.0, 2.0]), self.floats(shape, values));
        self.json["animations"] = json!([{
            "name": "Go",
            "channels": [{ "sampler": 0, "target": { "node": node, "path": path } }],
            "samplers": [{ "input": input, "output": output, "interpolation": interpolation }],
        }]);
    }

    pub fn text(&self) -> Vec<u8> {
        let uri =
            format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(&self.buffer));
        let mut json = self.json.clone();
        json["buffers"] = json!([{ "byteLength": self.buffer.len(), "uri": uri }, { "byteLength": 0 }]);
        json.to_string().into_bytes()
    }

    pub fn saved(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("a.gltf", self.text());
        sandbox
    }

    /// From -1 to 1 in 40 pixels, unlit unless the arguments say otherwise.
    pub fn render(&self, arguments: &str) -> RgbaImage {
        self.saved().render(&from_above("a.gltf", 40), arguments)
    }

    pub fn middle(&self, arguments: &str) -> [u8; 4] {
        self.render(arguments)[(20, 20)].0
    }

    /// The left, bottom, right and top of what it covers, in twentieths of its own units.
    pub fn covers(&self, arguments: &str) -> [i32; 4] {
        let picture = self.render(arguments);
        let covered = || picture.enumerate_pixels().filter(|(.., pixel)| pixel.0 != BACKGROUND);
        let (xs, ys) = (|| covered().map(|(x, ..)| x as i32 - 20), || covered().map(|(_, y, _)| 19 - y as i32));
        [xs().min().unwrap(), ys().min().unwrap(), xs().max().unwrap() + 1, ys().max().unwrap() + 1]
    }
}
