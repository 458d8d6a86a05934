//! The one EXIF tag that changes a picture: its orientation.

/// What must be done to the stored pixels to show them upright.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Orientation {
    /// The stored rows are the columns.
    pub transposes: bool,
    /// The stored rows run backward.
    pub reverses_rows: bool,
    /// The stored columns do.
    pub reverses_columns: bool,
}

pub fn orientation(exif: Option<&[u8]>) -> Orientation {
    let orientation = exif.and_then(orientation_tag).unwrap_or(1);
    Orientation {
        transposes: matches!(orientation, 5..=8),
        reverses_rows: matches!(orientation, 2 | 3 | 7 | 8),
        reverses_columns: matches!(orientation, 3 | 4 | 6 | 7),
    }
}

/// EXIF is a TIFF header, and directories with entries of twelve bytes.
fn orientation_tag(exif: &[u8]) -> Option<usize> {
    const ORIENTATION_TAG: usize = 0x0112;
    let directory = number(exif, 4, 4)?;
    for index in 0..number(exif, directory, 2)? {
        let entry = directory + 2 + 12 * index;
        if number(exif, entry, 2) == Some(ORIENTATION_TAG) {
            return number(exif, entry + 8, 2);
        }
    }
    None
}

/// An unsigned number of `length` bytes, in the byte order that the header states.
fn number(exif: &[u8], at: usize, length: usize) -> Option<usize> {
    let bytes = exif.get(at..)?.get(..length)?.iter();
    let append = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
    Some(if exif.starts_with(b"II") { bytes.rev().fold(0, append) } else { bytes.fold(0, append) })
}

#[cfg(test)]
mod tests {

    use crate::decode::{Raster, RasterData};

    #[test]
    fn each_orientation_turns_a_picture_as_another_library_does() {
        for tag in 1..=8 {
            let exif = [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0".as_slice(), &[tag, 0, 0]].concat();
            let stored = vec![1, 2, 3, 4, 5, 6];
            let mut expected = image::DynamicImage::from(image::GrayImage::from_raw(3, 2, stored.clone()).unwrap());
            expected.apply_orientation(image::metadata::Orientation::from_exif(tag).unwrap());
            let orientation = super::orientation(Some(&exif));
            let upright =
                Raster { width: 3, height: 2, channels: 1, samples: RasterData::Bytes(stored), orientation }.upright();
            assert_eq!(upright.width, expected.width());
            assert!(matches!(upright.samples, RasterData::Bytes(bytes) if bytes == expected.as_bytes()), "{tag}");
        }
    }
}
