//! The one EXIF tag that changes a picture: its orientation.

/// What must be done to the stored pixels to show them upright.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Turn {
    /// The stored rows are the columns.
    pub transposes: bool,
    /// The stored rows run backward.
    pub reverses_rows: bool,
    /// The stored columns do.
    pub reverses_columns: bool,
}

pub fn turn(exif: Option<&[u8]>) -> Turn {
    let orientation = exif.and_then(orientation).unwrap_or(1);
    Turn {
        transposes: matches!(orientation, 5..=8),
        reverses_rows: matches!(orientation, 2 | 3 | 7 | 8),
        reverses_columns: matches!(orientation, 3 | 4 | 6 | 7),
    }
}

/// EXIF is a TIFF header, and directories with entries of twelve bytes.
fn orientation(exif: &[u8]) -> Option<usize> {
    const ORIENTATION_TAG: usize = 0x0112;
    let is_little_endian = exif.starts_with(b"II");
    let number = |at: usize, length: usize| {
        let bytes = exif.get(at..)?.get(..length)?.iter();
        let append = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
        Some(if is_little_endian { bytes.rev().fold(0, append) } else { bytes.fold(0, append) })
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
    number(entries.find(|&entry| number(entry, 2) == Some(ORIENTATION_TAG))? + 8, 2)
}

#[cfg(test)]
mod tests {
    use image::metadata::Orientation;

    use crate::decode::{Raster, RasterData};

    #[test]
    fn each_orientation_turns_a_picture_as_another_library_does() {
        for orientation in 1..=8 {
            let exif = [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0".as_slice(), &[orientation, 0, 0]].concat();
            let stored = vec![1, 2, 3, 4, 5, 6];
            let mut expected = image::DynamicImage::from(image::GrayImage::from_raw(3, 2, stored.clone()).unwrap());
            expected.apply_orientation(Orientation::from_exif(orientation).unwrap());
            let turn = super::turn(Some(&exif));
            let upright =
                Raster { width: 3, height: 2, channels: 1, samples: RasterData::Bytes(stored), turn }.upright();
            assert_eq!(upright.width, expected.width());
            assert!(
                matches!(upright.samples, RasterData::Bytes(bytes) if bytes == expected.as_bytes()),
                "{orientation}"
            );
        }
    }
}
