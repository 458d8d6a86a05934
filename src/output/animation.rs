//! Looping APNG and GIF files, written a frame at a time.

use std::io;

use super::png::{header, io_error};
use super::{Compression, Destination, FileKind, Writer, dither};
use crate::error::Result;
use crate::parallel;
use crate::picture::Picture;

pub struct Animation {
    pub kind: FileKind,
    pub frames: u32,
    pub fps: f64,
    pub compression: Compression,
}

impl Animation {
    /// `draw` gives each frame in turn, while another thread encodes those before it. The first one's metadata goes into an APNG.
    pub fn save(&self, destination: &Destination, mut draw: impl FnMut(u32) -> Result<Picture>) -> Result<()> {
        let first = draw(0)?;
        let mut writer = Writer::new(destination);
        let queue = frames_at_once(&first) - 1;
        let mut failure = None;
        let rest = (1..self.frames).map_while(|frame| draw(frame).map_err(|error| failure = Some(error)).ok());
        let written = parallel::pipeline(rest, queue, |rest| match self.kind {
            FileKind::Gif => self.write_gif(&mut writer, first, rest),
            _ => self.write_apng(&mut writer, first, rest),
        });
        if let Some(error) = failure {
            return Err(error);
        }
        Ok(written.and_then(|()| writer.commit()).map_err(|cause| destination.failed(cause))?)
    }

    fn write_apng(&self, out: &mut Writer, first: Picture, rest: impl Iterator<Item = Picture>) -> io::Result<()> {
        let mut encoder = header(out, first.shape, &first.metadata)?;
        encoder.set_compression(match self.compression {
            Compression::Fast => png::Compression::Fast,
            Compression::Balanced => png::Compression::Balanced,
            Compression::Best => png::Compression::High,
        });
        // The delay is a fraction of 16-bit numbers.
        let ticks =
            if self.fps.fract() == 0.0 { 1.0 } else { (f64::from(u16::MAX) / self.fps.max(1.0)).min(100.0).floor() };
        encoder.set_animated(self.frames, 0).map_err(io_error)?;
        encoder.set_frame_delay(ticks as u16, (ticks * self.fps).round() as u16).map_err(io_error)?;
        let mut writer = encoder.write_header().map_err(io_error)?;
        [first].into_iter().chain(rest).try_for_each(|frame| writer.write_image_data(&frame.data)).map_err(io_error)?;
        writer.finish().map_err(io_error)
    }

    fn write_gif(&self, out: &mut Writer, first: Picture, rest: impl Iterator<Item = Picture>) -> io::Result<()> {
        let io_error = |error| if let gif::EncodingError::Io(error) = error { error } else { io::Error::other(error) };
        let mut encoder = gif::Encoder::new(out, first.width() as u16, first.height() as u16, &[]).map_err(io_error)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(io_error)?;
        let at_once = frames_at_once(&first);
        let mut pictures = [first].into_iter().chain(rest).zip(0..).peekable();
        while pictures.peek().is_some() {
            let frames =
                parallel::map(pictures.by_ref().take(at_once), |(picture, index)| self.gif_frame(picture, index));
            for frame in &frames {
                encoder.write_lzw_pre_encoded_frame(frame).map_err(io_error)?;
            }
        }
        encoder.into_inner().map(drop).map_err(io_error)
    }

    /// Choosing its colours takes several times as long as drawing it.
    fn gif_frame(&self, picture: Picture, index: u32) -> gif::Frame<'static> {
        /// The quantiser looks at every tenth pixel, which its author calls the best trade.
        const SAMPLING: i32 = 10;
        let (width, height) = (picture.width() as u16, picture.height() as u16);
        let mut pixels = picture.to_rgba8();
        dither::to_one_bit_alpha(pixels.as_chunks_mut().0, width.into());
        let mut frame = gif::Frame::from_rgba_speed(width, height, &mut pixels, SAMPLING);
        // Delays are whole hundredths, so they vary to keep the total right. Viewers slow down those under 2.
        let start = |frame: u32| (100.0 * f64::from(frame) / self.fps).round();
        frame.delay = ((start(index + 1) - start(index)) as u16).max(2);
        frame.dispose = gif::DisposalMethod::Background;
        frame.make_lzw_pre_encoded();
        frame
    }
}

/// How many frames like this one may be encoded side by side, and how many may wait for that.
fn frames_at_once(frame: &Picture) -> usize {
    const MAX_BYTES: usize = 64 << 20;
    (MAX_BYTES / frame.data.len()).clamp(1, parallel::threads())
}
