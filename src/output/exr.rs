//! OpenEXR, for true float values.

use std::io::{self, Cursor};

use exr::prelude::{AttributeValue, Encoding, Image, SpecificChannels, Text, Vec2, WritableImage};

use super::{Destination, OutputError};
use crate::Picture;

/// `picture` holds floats. They become 32-bit R, G, B and A channels.
pub fn save(picture: &Picture, destination: &Destination) -> Result<(), OutputError> {
    let channels = SpecificChannels::rgba(|Vec2(x, y): Vec2<usize>| {
        let [r, g, b, a]: [f32; 4] = bytemuck::cast(picture.row(y).as_chunks::<16>().0[x]);
        (r, g, b, a)
    });
    let size = (picture.width() as usize, picture.height() as usize);
    let mut image = Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    // One attribute only: the crate writes several in an order that differs from run to run.
    if let Some((keyword, text)) = picture.notes.chunks().next() {
        let text = Text::from_slice_unchecked(text.as_bytes());
        image.layer_data.attributes.other.insert(Text::from(keyword), AttributeValue::Text(text));
    }
    let mut bytes = Cursor::new(Vec::new());
    image.write().to_buffered(&mut bytes).map_err(|error| destination.failed(io::Error::other(error)))?;
    destination.write(bytes.get_ref())
}
