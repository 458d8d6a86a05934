//! Reduces alpha to one bit, which is all that a GIF has, by ordered dithering.

type Pixel = [u8; 4];

/// Makes each pixel clear or opaque.
///
/// A translucent area, such as a soft shadow, is dithered, so that it looks as dense as it is on any background. The
/// pattern is fixed to the picture, where error diffusion would crawl from frame to frame. An antialiased silhouette is cut
/// at half, because dithering would fray it.
pub fn to_one_bit_alpha(pixels: &mut [Pixel], width: usize) {
    let alphas: Vec<u8> = pixels.iter().map(|pixel| pixel[3]).collect();
    for (index, pixel) in pixels.iter_mut().enumerate() {
        let (x, y) = (index % width, index / width);
        let is_opaque = match pixel[3] {
            0 => false,
            u8::MAX => true,
            alpha if is_on_silhouette(&alphas, width, x, y) => alpha >= 128,
            alpha => alpha > bayer_threshold(x, y),
        };
        *pixel = if is_opaque { [pixel[0], pixel[1], pixel[2], u8::MAX] } else { [0; 4] };
    }
}

/// Whether alpha falls to next to nothing within this pixel and its eight neighbours.
fn is_on_silhouette(alphas: &[u8], width: usize, x: usize, y: usize) -> bool {
    const CONTRAST: u8 = 8;
    let (mut least, mut most) = (u8::MAX, 0);
    for row in y.saturating_sub(1)..(y + 2).min(alphas.len() / width) {
        for column in x.saturating_sub(1)..(x + 2).min(width) {
            least = least.min(alphas[row * width + column]);
            most = most.max(alphas[row * width + column]);
        }
    }
    least <= most / CONTRAST
}

/// The 8×8 Bayer matrix, spread over 2 to 254.
fn bayer_threshold(x: usize, y: usize) -> u8 {
    let mut rank = 0;
    for bit in 0..3 {
        rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
    }
    (4 * rank + 2) as u8
}
