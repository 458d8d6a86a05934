//! OpenEXR, for true float values.

use std::io::{self, Cursor};
use std::path::Path;

use exr::prelude::{AnyChannel, AnyChannels, AttributeValue, Encoding, FlatSamples, Image, Text, WritableImage};

use super::{Destination, OutputError};
use crate::error::Error;
use crate::picture::{Layout, Metadata, Picture};

/// `picture` holds floats. They become 32-bit R, G, B and A channels, and with `has_z` red is also the Z channel.
pub fn save(picture: &Picture, has_z: bool, destination: &Destination) -> Result<(), OutputError> {
    let mut names = vec![("R", 0), ("G", 1), ("B", 2), ("A", 3)];
    if has_z {
        names.push(("Z", 0));
    }
    let channel = |(name, index): (&str, usize)| {
        let pixels = picture.data.as_chunks::<16>().0.iter();
        let samples = pixels.map(|pixel| bytemuck::cast::<_, [f32; 4]>(*pixel)[index]);
        AnyChannel::new(name, FlatSamples::F32(samples.collect()))
    };
    let channels = AnyChannels::sort(names.into_iter().map(channel).collect());
    let size = (picture.width() as usize, picture.height() as usize);
    let mut image = Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    // One attribute only: the crate writes several in an order that differs from run to run.
    if let Some(scene) = &picture.metadata.scene {
        let text = Text::from_slice_unchecked(scene.as_bytes());
        image.layer_data.attributes.other.insert(Text::from(Metadata::SCENE_KEYWORD), AttributeValue::Text(text));
    }
    let mut bytes = Cursor::new(Vec::new());
    image.write().to_buffered(&mut bytes).map_err(|error| destination.failed(io::Error::other(error)))?;
    destination.write(bytes.get_ref())
}

impl Picture {
    /// Writes a float picture as an EXR, in the way that [`Self::save`] writes a PNG.
    pub fn save_exr(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if self.shape.layout != Layout::Float {
            return Err(Error::input(format!("{}: only a float picture can be an EXR", path.display())));
        }
        Ok(save(self, false, &Destination::File(path.to_owned()))?)
    }
}
