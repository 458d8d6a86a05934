//! The two conventions for a colour in the spare 16 bits of a binary facet. Each channel has five bits.

use crate::model::UNPAINTED;

const FLAG: u16 = 1 << 15;

/// The sRGB colour of each facet, or None if the file has no colours.
pub fn of_facets(header: &[u8], attributes: impl Iterator<Item = u16> + Clone) -> Option<Vec<[f32; 3]>> {
    let channels = |bits: u16| [0, 5, 10].map(|shift| f32::from(bits >> shift & 31) / 31.0);
    if let Some(whole) = color_in_header(header) {
        // Materialise Magics: red is lowest, and the flag stands for the header's colour. Many other programs copy the
        // header and leave every facet at 0, which does not mean black.
        let are_unset = attributes.clone().all(|bits| bits == 0);
        return Some(
            attributes.map(|bits| if are_unset || bits & FLAG != 0 { whole } else { channels(bits) }).collect(),
        );
    }
    // VisCAM and SolidView: blue is lowest, and the flag marks a colour as valid.
    let color = |bits: u16| {
        let [blue, green, red] = channels(bits);
        if bits & FLAG != 0 { [red, green, blue] } else { UNPAINTED }
    };
    attributes.clone().any(|bits| bits & FLAG != 0).then(|| attributes.map(color).collect())
}

/// `COLOR=` is followed by four bytes: red, green, blue and alpha.
fn color_in_header(header: &[u8]) -> Option<[f32; 3]> {
    let start = memchr::memmem::find(header, b"COLOR=")? + "COLOR=".len();
    Some(header[start..].first_chunk()?.map(|byte| f32::from(byte) / 255.0))
}
