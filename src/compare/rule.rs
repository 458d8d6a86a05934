//! What decides a comparison.

use super::coherent;
use crate::scene::Metric;

/// A metric, and the highest score that passes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rule {
    pub(super) metric: Metric,
    pub(super) threshold: Option<f64>,
}

impl Rule {
    /// A metric with its own threshold.
    pub fn new(metric: Metric) -> Self {
        Self { metric, threshold: None }
    }

    /// The same metric with another threshold.
    #[must_use]
    pub fn with_threshold(self, threshold: f64) -> Self {
        Self { threshold: Some(threshold), ..self }
    }

    /// Lays choices over this rule. A threshold means nothing to another metric, so it does not carry over.
    pub(crate) fn overridden(self, metric: Option<Metric>, threshold: Option<f64>) -> Self {
        let rule = metric.filter(|&metric| metric != self.metric).map_or(self, Self::new);
        threshold.map_or(rule, |threshold| rule.with_threshold(threshold))
    }

    pub(super) fn threshold(self) -> f64 {
        self.threshold.unwrap_or(match self.metric {
            Metric::Coherent | Metric::Strict => coherent::THRESHOLD,
            Metric::Exact => 0.0,
            Metric::Flip => 0.02,
        })
    }
}
