//! Keyframe animation: a model's clips, sampled by step, linear, spherical linear or cubic Hermite interpolation.

use glam::{Quat, Vec3, Vec4};

use super::node::NodePose;

pub struct Clip {
    pub name: String,
    pub channels: Vec<Channel>,
    /// It also animates something that is not drawn, such as a material.
    pub is_partial: bool,
}

/// The keyframes of one property of one node.
pub struct Channel {
    pub node: usize,
    pub property: TargetPath,
    pub interpolation: Interpolation,
    /// In seconds. There is at least one.
    pub times: Vec<f32>,
    /// `width` numbers for each time. A cubic spline has three such values: in-tangent, value and out-tangent.
    pub values: Vec<f32>,
    pub width: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TargetPath {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Interpolation {
    Step,
    #[default]
    Linear,
    CubicSpline,
}

impl Clip {
    /// Moves the nodes to where they are after this many seconds. The clip loops, but its very end is its last pose.
    pub fn apply(&self, seconds: f64, poses: &mut [NodePose]) {
        let ends = self.channels.iter().filter_map(|channel| channel.times.last());
        let length = ends.copied().fold(0.0, f32::max);
        let is_within = (0.0..=length).contains(&(seconds as f32)) || length == 0.0;
        let time = if is_within { seconds } else { seconds.rem_euclid(length.into()) } as f32;
        for channel in &self.channels {
            let (pose, value) = (&mut poses[channel.node], channel.value_at(time));
            match channel.property {
                TargetPath::Translation => pose.translation = Vec3::from_slice(&value).as_dvec3(),
                TargetPath::Rotation => pose.rotation = Vec4::from_slice(&value).normalize_or(Vec4::W),
                TargetPath::Scale => pose.scale = Vec3::from_slice(&value),
                TargetPath::Weights => pose.weights = value,
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.channels.iter().map(|channel| size_of::<f32>() * (channel.times.len() + channel.values.len())).sum()
    }
}

impl Channel {
    fn entry(&self, index: usize) -> &[f32] {
        &self.values[index * self.width..][..self.width]
    }

    fn key(&self, key: usize) -> &[f32] {
        self.entry(if self.interpolation == Interpolation::CubicSpline { 3 * key + 1 } else { key })
    }

    fn value_at(&self, time: f32) -> Vec<f32> {
        let next = self.times.partition_point(|&key| key <= time);
        let last = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return self.key(last).to_vec();
        }
        let span = self.times[next] - self.times[last];
        let t = (time - self.times[last]) / span;
        let (from, to) = (self.key(last), self.key(next));
        match (self.interpolation, self.property) {
            (Interpolation::CubicSpline, _) => {
                let (out_tangent, in_tangent) = (self.entry(3 * last + 2), self.entry(3 * next));
                let eased = t * t * (3.0 - 2.0 * t);
                let mut value = Vec::with_capacity(self.width);
                for i in 0..self.width {
                    let bend = span * t * (1.0 - t) * ((1.0 - t) * out_tangent[i] - t * in_tangent[i]);
                    value.push(from[i] + (to[i] - from[i]) * eased + bend);
                }
                value
            }
            (_, TargetPath::Rotation) => {
                let [from, to] = [from, to].map(|key| Quat::from_vec4(Vec4::from_slice(key).normalize_or(Vec4::W)));
                from.slerp(to, t).to_array().into()
            }
            _ => from.iter().zip(to).map(|(from, to)| from + (to - from) * t).collect(),
        }
    }
}
