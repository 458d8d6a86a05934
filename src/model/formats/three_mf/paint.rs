//! The paint that PrusaSlicer and Bambu Studio put on a triangle.
//!
//! It is a tree of smaller triangles, in hexadecimal digits that are read from the last. A digit's low two bits count the
//! sides that are split. In a leaf its high two are the extruder, and 3 there means 3 plus the next digit.

/// The extruder that covers the most of the triangle, from 1; or 0 if most of it is not painted.
pub fn main_extruder(code: &str) -> u8 {
    let mut digits = code.chars().rev().filter_map(|digit| digit.to_digit(16));
    let mut areas = [0.0; 19];
    // The area of each triangle that is yet to be read.
    let mut pending = vec![1.0_f32];
    while let Some((area, digit)) = pending.pop().zip(digits.next()) {
        match (digit & 3, digit >> 2) {
            (0, 3) => areas[3 + digits.next().unwrap_or(0) as usize] += area,
            (0, extruder) => areas[extruder as usize] += area,
            (sides, _) => pending.extend((0..=sides).map(|_| area / (sides + 1) as f32)),
        }
    }
    (0..areas.len()).rev().max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0) as u8
}

#[cfg(test)]
mod tests {
    use super::main_extruder;

    #[test]
    fn whole_and_split_triangles_give_their_extruder() {
        assert_eq!(["", "4", "8", "0C", "1C"].map(main_extruder), [0, 1, 2, 3, 4]);
        // Four children, of which three have the second extruder.
        assert_eq!(main_extruder("88483"), 2);
    }
}
