//! The `[check]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::numbers::{Count, NonNegative};
use crate::limits;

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
    /// On one driver, it forgives only the rounding that another CPU causes. Otherwise it is the default.
    Strict,
}

/// x, y, width and height, in pixels from the top-left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct IgnoredBox(Offset, Offset, Length, Length);

type Offset = Count<0, { limits::SIDE }>;
type Length = Count<1, { 64 * limits::SIDE }>;

impl IgnoredBox {
    pub fn numbers(self) -> [u32; 4] {
        [self.0.0, self.1.0, self.2.0, self.3.0]
    }
}

impl std::str::FromStr for IgnoredBox {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split(',').map(|number| number.trim().parse().ok()).collect::<Vec<_>>()[..] {
            [Some(x), Some(y), Some(width @ 1..), Some(height @ 1..)] => {
                Ok(Self(Count(x), Count(y), Count(width), Count(height)))
            }
            _ => Err("expected X,Y,WIDTH,HEIGHT in whole pixels, as in 0,0,80,20"),
        }
    }
}

/// How `check` judges this scene.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Check {
    pub metric: Option<Metric>,
    /// The highest score that passes.
    pub threshold: Option<NonNegative>,
    /// On any driver but the golden's, the scene is drawn and reported as skipped.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub same_driver: bool,
    /// Boxes that are not compared, each as [x, y, width, height] from the top-left.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<IgnoredBox>,
    /// A picture of the same size. Where it is white, nothing is compared.
    pub mask: Option<String>,
}
