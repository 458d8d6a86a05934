//! A simple BC1 encoder, and the KTX 1 file round its blocks.

use glam::Vec3;
use image::RgbaImage;

/// Each block's end points are its two texels that lie furthest apart. The sides must be multiples of 4.
pub fn bc1(image: &RgbaImage) -> Vec<u8> {
    let (across, down) = (image.width() / 4, image.height() / 4);
    let mut file = b"\xabKTX 11\xbb\r\n\x1a\n".to_vec();
    let header =
        [0x0403_0201, 0, 1, 0, 0x83f0, 0x1907, image.width(), image.height(), 0, 0, 1, 1, 0, 8 * across * down];
    file.extend(header.map(u32::to_le_bytes).as_flattened());
    for block in 0..across * down {
        let texel = |at: u32| {
            Vec3::from_slice(&image[(block % across * 4 + at % 4, block / across * 4 + at / 4)].0.map(f32::from))
        };
        let pairs = (0..256).map(|pair| [texel(pair / 16), texel(pair % 16)]);
        let mut ends = pairs.max_by_key(|[a, b]| a.distance(*b) as u32).unwrap_or_default();
        let packed = |color: &Vec3| {
            (*color * Vec3::new(31.0, 63.0, 31.0) / 255.0).round().dot(Vec3::new(2048.0, 32.0, 1.0)) as u16
        };
        ends.sort_by_key(|end| std::cmp::Reverse(packed(end)));
        let choices = [0.0, 1.0, 1.0 / 3.0, 2.0 / 3.0].map(|share| ends[0].lerp(ends[1], share));
        let usable = if packed(&ends[0]) == packed(&ends[1]) { 1 } else { 4 };
        let nearest =
            |at: u32| (0..usable).min_by_key(|&choice: &u32| choices[choice as usize].distance(texel(at)) as u32);
        file.extend(ends.iter().flat_map(|end| packed(end).to_le_bytes()));
        file.extend((0..16).map(|at| nearest(at).unwrap_or(0) << (2 * at)).sum::<u32>().to_le_bytes());
    }
    file
}
