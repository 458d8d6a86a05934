//! The `[check]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::numbers::NonNegative;

/// How a difference is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Metric {
    /// The most coherent change in any small window, from 0 to 1. It ignores what drivers disagree about.
    #[default]
    #[serde(alias = "default")]
    #[value(alias = "default")]
    Coherent,
    /// The number of pixels that differ at all.
    Exact,
    /// NVIDIA's mean FLIP error, from 0 to 1.
    Flip,
}

/// How `check` judges this scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Check {
    pub metric: Option<Metric>,
    /// The highest score that passes.
    pub threshold: Option<NonNegative>,
    /// On any driver but the golden's, the scene is drawn and reported as skipped.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub same_driver: bool,
}
