//! A 3D texture, as Shadertoy has them.

use super::stand_ins::random;

pub struct Volume {
    pub size: [u32; 3],
    /// RGBA, with x changing fastest.
    pub texels: Vec<[u8; 4]>,
}

impl Volume {
    /// A stand-in for the stock ones.
    pub fn noise(is_grey: bool) -> Self {
        const SIDE: u32 = 32;
        let texel = |index: u32| {
            let [r, g, b, a] = [0, 1, 2, 3].map(|seed| (255.0 * random(index % 1024, index / 1024, seed)) as u8);
            if is_grey { [r, 0, 0, u8::MAX] } else { [r, g, b, a] }
        };
        Self { size: [SIDE; 3], texels: (0..SIDE.pow(3)).map(texel).collect() }
    }

    /// A `.bin` file has a signature, three sizes, a byte that counts the channels, and three that are 0 for bytes.
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        const UNKNOWN: &str = "it is not a Shadertoy volume of bytes, or it is cut off";
        let (header, body) = bytes.split_first_chunk::<20>().ok_or(UNKNOWN)?;
        let size = [1, 2, 3].map(|word| u32::from_le_bytes(header.as_chunks().0[word]));
        let channels = usize::from(header[16]);
        let is_known = header.starts_with(b"BIN") && (1..=4).contains(&channels) && header[18..] == [0, 0];
        if !is_known || size.iter().any(|side| !(1..=256).contains(side)) {
            return Err(UNKNOWN.into());
        }
        let body = body.get(..size.iter().product::<u32>() as usize * channels).ok_or(UNKNOWN)?;
        let texels = body.chunks(channels).map(|stored| {
            let mut texel = [0, 0, 0, u8::MAX];
            texel[..channels].copy_from_slice(stored);
            texel
        });
        Ok(Self { size, texels: texels.collect() })
    }
}
