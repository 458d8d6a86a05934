//! Mip chains from a box filter that weighs each texel by the area it shares, so odd sizes lose nothing.

use glam::{Vec3, Vec4};

use super::{Surface, Texels};
use crate::srgb;

/// How texels are averaged.
#[derive(Clone, Copy)]
pub struct Averaging {
    /// As light.
    pub is_srgb: bool,
    /// Colour counts by its alpha, so that hidden colour does not bleed.
    pub by_alpha: bool,
}

pub fn level_size(size: [u32; 2], level: u32) -> [u32; 2] {
    size.map(|side| side.checked_shr(level).unwrap_or(0).max(1))
}

/// Every level under `top`, down to 1x1.
pub fn smaller_levels(top: &Surface, averaging: Averaging) -> Vec<Surface> {
    let mut levels: Vec<Surface> = Vec::new();
    while levels.last().unwrap_or(top).size() != [1, 1] {
        let last = levels.last().unwrap_or(top);
        levels.push(halve_even_bytes(last, averaging).unwrap_or_else(|| shrink(last, averaging)));
    }
    levels
}

/// The usual case: bytes with even sides, all of which count alike.
fn halve_even_bytes(source: &Surface, averaging: Averaging) -> Option<Surface> {
    let Texels::Bytes(bytes) = &source.texels else { return None };
    if source.size().iter().any(|side| side % 2 == 1) || averaging.by_alpha && !source.is_opaque() {
        return None;
    }
    let texels = if averaging.is_srgb {
        let tables = srgb::Tables::get();
        halve(bytes, source.width, |four| mean_srgb(four, tables))
    } else {
        halve(bytes, source.width, mean_of_bytes)
    };
    Some(Surface { width: source.width / 2, height: source.height / 2, texels: Texels::Bytes(texels) })
}

fn halve(bytes: &[u8], width: u32, mean: impl Fn([[u8; 4]; 4]) -> [u8; 4]) -> Vec<u8> {
    let mut halved = Vec::with_capacity(bytes.len() / 16);
    let (pairs, pairs_in_row) = (bytes.as_chunks::<4>().0.as_chunks::<2>().0, width as usize / 2);
    for rows in pairs.chunks(2 * pairs_in_row) {
        let (lower, upper) = rows.split_at(pairs_in_row);
        halved.extend(lower.iter().zip(upper).map(|(&[a, b], &[c, d])| mean([a, b, c, d])));
    }
    halved.into_flattened()
}

/// The mean in linear light.
#[inline]
fn mean_srgb(four: [[u8; 4]; 4], tables: &srgb::Tables) -> [u8; 4] {
    let light = |byte: u8| tables.light[usize::from(byte)];
    let mut mean = Vec4::ZERO;
    for [r, g, b, a] in four {
        mean += 0.25 * Vec4::new(light(r), light(g), light(b), f32::from(a) / 255.0);
    }
    [tables.encode_to_byte(mean.x), tables.encode_to_byte(mean.y), tables.encode_to_byte(mean.z), srgb::to_byte(mean.w)]
}

/// Halves go to the even side; otherwise each level would be a little brighter than the last.
#[inline]
fn mean_of_bytes(four: [[u8; 4]; 4]) -> [u8; 4] {
    // Every other channel at once, each with 16 bits of room.
    const BYTES: u32 = 0x00ff_00ff;
    const ONES: u32 = 0x0001_0001;
    let mean = |shift: u32| {
        let sum: u32 = four.iter().map(|&texel| u32::from_le_bytes(texel) >> shift & BYTES).sum();
        ((sum + ONES + (sum >> 2 & ONES)) >> 2 & BYTES) << shift
    };
    (mean(0) | mean(8)).to_le_bytes()
}

/// For each of `to` texels, those of the `from` that lie under it, each with its share.
fn footprints(from: u32, to: u32) -> Vec<Vec<(u32, f32)>> {
    let mut footprints = Vec::with_capacity(to as usize);
    for index in 0..to {
        let (start, end) = (index * from, (index + 1) * from);
        let mut footprint = Vec::new();
        for texel in start / to..end.div_ceil(to) {
            let overlap = end.min((texel + 1) * to) - start.max(texel * to);
            footprint.push((texel, overlap as f32 / from as f32));
        }
        footprints.push(footprint);
    }
    footprints
}

fn shrink(source: &Surface, averaging: Averaging) -> Surface {
    let [width, height] = level_size(source.size(), 1);
    let (columns, rows) = (footprints(source.width, width), footprints(source.height, height));
    Surface::from_fn(width, height, source.precision(), |x, y| {
        average(source, &columns[x as usize], &rows[y as usize], averaging)
    })
}

/// The weighted mean of the texels under one footprint.
#[inline]
fn average(
    source: &Surface,
    columns: &[(u32, f32)],
    rows: &[(u32, f32)],
    Averaging { is_srgb, by_alpha }: Averaging,
) -> [f32; 4] {
    /// Keeps the colour of clear areas defined.
    const CLEAR_WEIGHT: f32 = 1e-4;
    // Only bytes are stored as sRGB.
    let light = |value: f32| srgb::Tables::get().light[usize::from(srgb::to_byte(value))];
    let (mut color, mut alpha) = (Vec4::ZERO, 0.0);
    for &(row, row_share) in rows {
        for &(column, column_share) in columns {
            let ([r, g, b, a], share) = (source.get(column, row), row_share * column_share);
            let rgb = Vec3::from(if is_srgb { [r, g, b].map(light) } else { [r, g, b] });
            color += rgb.extend(1.0) * if by_alpha { share * a.max(CLEAR_WEIGHT) } else { share };
            alpha += share * a;
        }
    }
    let mean = color.truncate() / color.w;
    if is_srgb { mean.map(srgb::encode) } else { mean }.extend(alpha).into()
}

/// Every level under a drawn texture of bytes, each a bilinear look-up in the one before. It is the arithmetic of
/// llvmpipe's `glGenerateMipmap` in Mesa 22, with weights of 8 bits; earlier releases darken each level a little.
pub fn bilinear_levels(top: &Surface) -> Vec<Surface> {
    let mut levels: Vec<Surface> = Vec::new();
    while levels.last().unwrap_or(top).size() != [1, 1] {
        levels.push(halve_bilinearly(levels.last().unwrap_or(top)));
    }
    levels
}

fn halve_bilinearly(source: &Surface) -> Surface {
    /// The two texels round the middle of texel `index`, and the second one's weight in 256ths.
    fn taps(index: u32, from: u32, to: u32) -> (usize, usize, i32) {
        let middle = (f64::from(index) + 0.5) * f64::from(from) / f64::from(to);
        let fixed = (256.0 * middle).round_ties_even() as usize - 128;
        (fixed / 256, (fixed / 256 + 1).min(from as usize - 1), fixed as i32 % 256)
    }
    fn mix(a: [u8; 4], b: [u8; 4], weight: i32) -> [u8; 4] {
        std::array::from_fn(|c| (i32::from(a[c]) + (((i32::from(b[c]) - i32::from(a[c])) * weight + 128) >> 8)) as u8)
    }
    let [width, height] = level_size(source.size(), 1);
    let rows: Vec<&[[u8; 4]]> = source.bytes().as_chunks().0.chunks(source.width as usize).collect();
    let mut bytes = Vec::new();
    for y in 0..height {
        let (lower, upper, upper_weight) = taps(y, source.height, height);
        for x in 0..width {
            let (left, right, right_weight) = taps(x, source.width, width);
            let across = |row: usize| mix(rows[row][left], rows[row][right], right_weight);
            bytes.extend(mix(across(lower), across(upper), upper_weight));
        }
    }
    Surface { width, height, texels: Texels::Bytes(bytes) }
}
