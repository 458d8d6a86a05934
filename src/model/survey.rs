//! What is found out from a model's shape: which way is up, and which part is its subject.

use super::pose::Pose;
use super::subject::{self, Region};
use super::{UpHint, upright};
use crate::scene::{Up, UpAxis};

/// A larger model is judged by a sample of this many triangles.
const SAMPLE_SIZE: u64 = 50_000;

/// What the scene asks.
#[derive(Clone, Copy, Debug)]
pub struct Questions {
    pub up: Up,
    pub finds_subject: bool,
}

pub struct Survey {
    pub up: UpAxis,
    /// None if it is the whole model.
    pub subject: Option<Region>,
}

impl Survey {
    pub fn new(pose: &Pose, whole: Region, questions: Questions) -> Self {
        let hint = match questions.up {
            Up::Y => UpHint::Stated(UpAxis::Y),
            Up::Z => UpHint::Stated(UpAxis::Z),
            Up::Auto => pose.up,
        };
        if let (UpHint::Stated(up), false) = (hint, questions.finds_subject) {
            return Self { up, subject: None };
        }
        let stride = (pose.triangle_count() / SAMPLE_SIZE) as usize + 1;
        let mut triangles = pose.sample(stride);
        let bulk = subject::without_strays(&triangles, whole);
        if let Some(bulk) = bulk {
            triangles.retain(|corners| corners.iter().all(|&corner| bulk.contains(corner)));
        }
        let up = upright::guess(hint, &triangles, stride);
        let standing = subject::without_ground(&triangles, if up == UpAxis::Y { 1 } else { 2 }, bulk.unwrap_or(whole));
        Self { up, subject: stated_subject(pose).or(standing).or(bulk).filter(|_| questions.finds_subject) }
    }
}

fn stated_subject(pose: &Pose) -> Option<Region> {
    pose.primitives.iter().find(|posed| posed.is_aside)?;
    Region::around(pose.primitives.iter().filter(|posed| !posed.is_aside).flat_map(|posed| posed.corners()))
}
