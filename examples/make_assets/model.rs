//! A small round temple as OBJ: two materials, a texture, hard and soft edges, and no normals.

use std::f32::consts::TAU;
use std::fmt::Write;

use glam::Vec2;

pub const MATERIALS: &str = "newmtl stone\nKd 1 1 1\nmap_Kd stones.png\n\nnewmtl copper\nKd 0.33 0.66 0.58\n";

/// Turns an outline of (radius, height) points round an upright axis through `centre`.
fn lathe(obj: &mut String, centre: Vec2, sides: usize, outline: &[[f32; 2]]) {
    let (mut along, repeats) = (0.0, (outline[0][0] * 3.0).ceil());
    for (index, &[radius, height]) in outline.iter().enumerate() {
        along += Vec2::from(outline[index.saturating_sub(1)]).distance(Vec2::new(radius, height));
        for side in 0..=sides {
            let at = centre + radius * Vec2::from_angle(TAU * (side % sides) as f32 / sides as f32);
            let _ = writeln!(
                obj,
                "v {:.3} {height} {:.3}\nvt {:.3} {:.3}",
                at.x,
                -at.y,
                repeats * side as f32 / sides as f32,
                along / 2.0
            );
        }
    }
    let count = (outline.len() * (sides + 1)) as isize;
    for (ring, side) in (1..outline.len()).flat_map(|ring| (0..sides).map(move |side| (ring, side))) {
        let corners = [(ring - 1, side), (ring - 1, side + 1), (ring, side + 1), (ring, side)];
        let [a, b, c, d] = corners.map(|(ring, side)| (ring * (sides + 1) + side) as isize - count);
        let _ = writeln!(obj, "f {a}/{a} {b}/{b} {c}/{c} {d}/{d}");
    }
}

pub fn temple() -> String {
    let mut obj = String::from("mtllib temple.mtl\nusemtl stone\n");
    let steps = [[2.2, 0.0], [2.2, 0.18], [1.9, 0.18], [1.9, 0.36], [1.6, 0.36], [1.6, 0.54], [0.0, 0.54]];
    lathe(&mut obj, Vec2::ZERO, 24, &steps);
    for column in 0..6 {
        let outline = [[0.24, 0.54], [0.24, 0.66], [0.16, 0.66], [0.13, 2.0], [0.24, 2.14]];
        lathe(&mut obj, 1.25 * Vec2::from_angle(TAU * column as f32 / 6.0), 12, &outline);
    }
    lathe(&mut obj, Vec2::ZERO, 24, &[[1.0, 2.14], [1.55, 2.14], [1.55, 2.36], [1.0, 2.36], [1.0, 2.14]]);
    obj.push_str("usemtl copper\n");
    lathe(&mut obj, Vec2::ZERO, 24, &[[1.25, 2.36], [1.16, 2.7], [0.9, 3.0], [0.5, 3.2], [0.1, 3.28], [0.0, 3.6]]);
    lathe(&mut obj, Vec2::ZERO, 12, &[[0.3, 0.54], [0.14, 0.7], [0.14, 0.9], [0.45, 1.2], [0.0, 1.1]]);
    obj
}
