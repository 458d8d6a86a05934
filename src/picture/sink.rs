//! Where a picture's rows go as they are drawn.

use super::{Layout, Metadata, Picture, Shape};
use crate::error::Result;

/// Takes a picture as it is finished.
pub trait Sink {
    fn begin(&mut self, shape: Shape, metadata: Metadata) -> Result<()>;
    /// From the top down.
    fn row(&mut self, row: &[u8]) -> Result<()>;
    /// Before the rows, if that takes long: a shader's buffers have been run for `done` of `all` their frames.
    fn progress(&mut self, _done: u32, _all: u32) {}
}

/// Gathers a picture in memory.
pub struct Collector {
    pub picture: Picture,
}

impl Default for Collector {
    fn default() -> Self {
        Self { picture: Picture::new(0, 0, Layout::Rgba8, Vec::new()) }
    }
}

impl Sink for Collector {
    fn begin(&mut self, shape: Shape, metadata: Metadata) -> Result<()> {
        let mut data = Vec::new();
        data.try_reserve_exact(shape.bytes()).map_err(|_| shape.out_of_memory())?;
        self.picture = Picture { metadata, ..Picture::new(shape.width, shape.height, shape.layout, data) };
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        self.picture.data.extend_from_slice(row);
        Ok(())
    }
}

/// Lets the drawing of one picture start again: what the inner sink already has is not given to it twice.
pub struct Resumable<'a> {
    inner: &'a mut dyn Sink,
    /// None before the first beginning.
    rows_given: Option<u32>,
    next_row: u32,
}

impl<'a> Resumable<'a> {
    pub fn new(inner: &'a mut dyn Sink) -> Self {
        Self { inner, rows_given: None, next_row: 0 }
    }
}

impl Sink for Resumable<'_> {
    fn begin(&mut self, shape: Shape, metadata: Metadata) -> Result<()> {
        self.next_row = 0;
        if self.rows_given.is_none() {
            self.inner.begin(shape, metadata)?;
            self.rows_given = Some(0);
        }
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        if self.rows_given == Some(self.next_row) {
            self.inner.row(row)?;
            self.rows_given = Some(self.next_row + 1);
        }
        self.next_row += 1;
        Ok(())
    }

    fn progress(&mut self, done: u32, all: u32) {
        self.inner.progress(done, all);
    }
}

/// Tells a listener of a picture's progress.
pub struct Watched<'a> {
    pub inner: &'a mut dyn Sink,
    pub listener: &'a dyn Fn(u32, u32),
}

impl Sink for Watched<'_> {
    fn begin(&mut self, shape: Shape, metadata: Metadata) -> Result<()> {
        self.inner.begin(shape, metadata)
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        self.inner.row(row)
    }

    fn progress(&mut self, done: u32, all: u32) {
        (self.listener)(done, all);
    }
}
