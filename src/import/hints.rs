//! What the user knows, and so need not be guessed.

use serde::{Deserialize, Serialize};

use super::Fit;
use crate::depth::{Limits, Near, NoData};

/// The kinds of [`Meaning`](crate::Meaning), without their numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Kind {
    /// Pixels of shift between two cameras.
    Disparity,
    /// Inverse depth of unknown scale.
    Relative,
    /// Distance.
    Metric,
}

/// What the user knows about a map. What is left out is guessed. End a literal with `..Hints::default()`.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Hints {
    /// What the values are.
    pub kind: Option<Kind>,
    /// Which end of the range is close.
    pub near: Option<Near>,
    /// Which value means no data.
    pub no_data: Option<NoData>,
    /// Disparity in pixels is the value divided by this.
    pub disparity_scale: Option<f32>,
    /// How many units of a metric map make a metre: 1000 for millimetres.
    pub units_per_metre: Option<f32>,
    /// The focal length in pixels of the map.
    pub focal: Option<f32>,
    /// What to do when a photo and its depth have different aspect ratios. Without it, that is an error.
    pub fit: Option<Fit>,
    /// Scales every map and photo down to at most this many pixels.
    pub max_pixels: Option<usize>,
    /// Changes no number, even where that leaves a second marker of missing pixels in the map.
    pub verbatim: bool,
    /// What to refuse.
    #[serde(skip_serializing)]
    pub limits: Limits,
    /// Later releases add fields, so end a literal with `..Default::default()`.
    #[doc(hidden)]
    #[serde(skip)]
    pub _more: (),
}
