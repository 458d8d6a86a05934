//! Where a picture's rows go as they are drawn.

use super::{Layout, Notes, Picture, Rest, Shape};
use crate::error::Result;

/// Takes a picture as it is finished.
pub trait Sink {
    fn begin(&mut self, shape: Shape, notes: Notes) -> Result<()>;
    /// From the top down.
    fn row(&mut self, row: &[u8]) -> Result<()>;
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
    fn begin(&mut self, shape: Shape, notes: Notes) -> Result<()> {
        let mut data = Vec::new();
        data.try_reserve_exact(shape.bytes()).map_err(|_| shape.out_of_memory())?;
        self.picture = Picture { shape, data, notes, rest: Rest::Nothing };
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        self.picture.data.extend_from_slice(row);
        Ok(())
    }
}
