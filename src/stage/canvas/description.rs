//! The passes of a whole-picture shader, as its file or its scene describes them, before anything is loaded.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::scene::{Source, Texture, Uniform};
use crate::shader::ShaderFile;
use crate::shader::webgl::EntryPoint;

#[derive(Clone)]
pub struct PassDescription {
    /// What `buffer:NAME` calls it.
    pub name: String,
    /// The common code, if there is any, and then its own.
    pub files: Vec<ShaderFile>,
    pub entry_point: Option<EntryPoint>,
    /// The macro that makes a file run this pass and not its image.
    pub define: Option<String>,
    pub target: Target,
    pub uniforms: BTreeMap<String, Uniform>,
    /// The inputs that a scene's uniforms could not describe. Those count for more.
    pub media: BTreeMap<String, Medium>,
}

impl PassDescription {
    pub fn new(name: &str, files: Vec<ShaderFile>, target: Target) -> Self {
        let (uniforms, media) = (BTreeMap::new(), BTreeMap::new());
        Self { name: name.into(), files, entry_point: None, define: None, target, uniforms, media }
    }
}

/// What a pass draws into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Picture,
    /// Floats, which are kept for the next frame.
    Buffer {
        size: [u32; 2],
    },
    /// The same, but cleared at the start of each frame.
    Scratch {
        size: [u32; 2],
    },
    /// Half floats on six faces.
    Cube,
    /// Bytes that hold the picture of the frame before.
    Backbuffer,
}

/// One of a Shadertoy pass's inputs. The `Texture`s give the sampling.
#[derive(Clone)]
pub enum Medium {
    Image { keys: Texture, is_srgb: bool },
    Cube { keys: Texture, faces: Option<Box<[Source; 6]>>, is_srgb: bool },
    Volume { keys: Texture, source: VolumeSource },
}

#[derive(Clone, Debug)]
pub enum VolumeSource {
    File(PathBuf),
    Noise { is_grey: bool },
}
