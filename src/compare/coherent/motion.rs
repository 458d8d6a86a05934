//! Tells a thin line that has moved by part of a pixel from an edge that has softened. Both leave a broad band of
//! gentle differences, the line because its two edges lie side by side.

use glam::{DMat2, DVec2};

use super::planes::{Level, Plane, SIDE};

/// The window is `2 * RADIUS + 1` pixels a side, which holds both edges of a line up to three pixels thick.
const RADIUS: usize = 3;
/// A shift must explain this share of the squared differences. Gradients are too coarse at a thin line to explain all.
const MIN_EXPLAINED: f64 = 0.6;
/// The sum of the differences may be this share of the sum of their magnitudes.
const MAX_NET_CHANGE: f64 = 0.5;

/// Whether one shift explains the differences round a place, and one side has gained what the other has lost.
/// A blur is no shift, and the edge of a shape that has grown only gains.
pub fn is_moved_line<T: Level>(channels: &[[Plane<T>; 2]], at: usize) -> bool {
    let (column, row) = (at % SIDE, at / SIDE);
    let inner = RADIUS + 1..SIDE - RADIUS - 1;
    if !inner.contains(&column) || !inner.contains(&row) {
        return false;
    }
    let mut flow = OpticalFlow { structure_tensor: DMat2::ZERO, correlation: DVec2::ZERO, squared_differences: 0.0 };
    let (mut net_change, mut total_change) = (0.0, 0.0);
    for [old, new] in channels {
        let mut sum = 0.0;
        for y in row - RADIUS..=row + RADIUS {
            for place in y * SIDE + column - RADIUS..=y * SIDE + column + RADIUS {
                let difference = signed_difference(old.values[place], new.values[place]);
                flow.add(gradient(old, place) + gradient(new, place), difference);
                sum += difference;
                total_change += difference.abs();
            }
        }
        net_change += sum.abs();
    }
    net_change < MAX_NET_CHANGE * total_change && flow.share_explained() > MIN_EXPLAINED
}

/// The sums of Lucas and Kanade's least-squares fit of one shift to a window.
struct OpticalFlow {
    structure_tensor: DMat2,
    /// Of the gradients with the differences.
    correlation: DVec2,
    squared_differences: f64,
}

impl OpticalFlow {
    fn add(&mut self, gradient: DVec2, difference: f64) {
        self.structure_tensor += DMat2::from_cols(gradient * gradient.x, gradient * gradient.y);
        self.correlation += gradient * difference;
        self.squared_differences += difference * difference;
    }

    fn share_explained(&self) -> f64 {
        // A straight line says nothing of a shift along itself, so the tensor alone may have no inverse.
        let trace = self.structure_tensor.x_axis.x + self.structure_tensor.y_axis.y;
        let damped = self.structure_tensor + DMat2::IDENTITY * (1e-3 * trace + 1e-6);
        let shift = damped.inverse() * self.correlation;
        shift.dot(self.correlation) / self.squared_differences
    }
}

fn gradient<T: Level>(plane: &Plane<T>, at: usize) -> DVec2 {
    let along = |step: usize| signed_difference(plane.values[at - step], plane.values[at + step]);
    DVec2::new(along(1), along(SIDE))
}

/// The levels of floats are too large to subtract as `f32`.
fn signed_difference<T: Level>(from: T, to: T) -> f64 {
    f64::from(to.over(from).to_f32() - from.over(to).to_f32())
}
