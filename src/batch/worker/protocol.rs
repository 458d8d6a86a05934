//! What passes between the main process and a worker process.
//!
//! The worker reads its [`Settings`](super::Settings), and then a [`Request`] for each picture. It answers with
//! [`Reply`]s. Each of those is a line of JSON. Between the replies, each row of pixels is sent as the span that differs
//! from the row above.

use std::ffi::OsString;
use std::io::{self, BufRead, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::settings::Report;
use crate::error::{Cause, Result};
use crate::picture::{Metadata, Shape, differing};
use crate::render::PixelType;
use crate::scene::Scene;

pub const BUFFER_BYTES: usize = 1 << 16;
/// Starts a row; a reply starts with `{` or `"`.
const ROW: u8 = 0;

#[derive(Serialize, Deserialize)]
pub struct Request {
    toml: String,
    name: String,
    folder: OsString,
    pub pixel_type: PixelType,
}

impl Request {
    pub fn new(scene: &Scene, pixel_type: PixelType) -> Self {
        Self { toml: scene.to_toml(), name: scene.name.clone(), folder: scene.folder.clone().into(), pixel_type }
    }

    pub fn scene(&self) -> Result<Scene> {
        Scene::from_printed(&self.toml, &self.name, self.folder.as_ref())
    }
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    /// The worker has started, and will end when the main process does.
    Ready,
    Begin(Shape, Box<Metadata>),
    Progress(u32, u32),
    Done(Box<Report>),
    Failed(Cause, String),
}

pub fn send(out: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    out.write_all(&line)?;
    out.flush()
}

pub fn receive<T: DeserializeOwned>(from: &mut impl BufRead) -> io::Result<T> {
    let mut line = Vec::new();
    from.read_until(b'\n', &mut line)?;
    Ok(serde_json::from_slice(&line)?)
}

/// `above` is the row before, and becomes this one.
pub fn send_row(out: &mut impl Write, row: &[u8], above: &mut [u8]) -> io::Result<()> {
    let span = differing(row, above);
    above[span.clone()].copy_from_slice(&row[span.clone()]);
    out.write_all(&[ROW])?;
    out.write_all(bytemuck::bytes_of(&[span.start as u32, span.end as u32]))?;
    out.write_all(&row[span])
}

pub fn is_row_next(from: &mut impl BufRead) -> io::Result<bool> {
    Ok(from.fill_buf()?.first() == Some(&ROW))
}

/// `row` is the row before, and becomes the next.
pub fn receive_row(from: &mut impl Read, row: &mut [u8]) -> io::Result<()> {
    let mut span = [0_u32; 2];
    from.read_exact(&mut [ROW])?;
    from.read_exact(bytemuck::bytes_of_mut(&mut span))?;
    from.read_exact(row.get_mut(span[0] as usize..span[1] as usize).ok_or(io::ErrorKind::InvalidData)?)
}
