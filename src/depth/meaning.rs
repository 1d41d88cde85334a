//! What the numbers of a depth map stand for.

use serde::{Deserialize, Serialize};

/// Which end of a map's range is close to the camera.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Near {
    /// High values are close.
    Bright,
    /// Low values are close.
    Dark,
}

/// What the values of a depth map stand for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
#[non_exhaustive]
pub enum Meaning {
    /// How far a point moves between the cameras at positions 0 and 1.
    Disparity {
        /// Pixels of the map for one unit of value: 0.25 for Middlebury's Teddy.
        pixels_per_unit: f32,
    },
    /// Inverse depth of unknown scale and offset, as depth estimators and painters make it.
    Relative {
        /// Which end is close.
        near: Near,
    },
    /// Distance along the camera's axis.
    Metric {
        /// Metres for one unit of value: 0.001 for millimetres.
        metres_per_unit: f32,
        /// Metres between the cameras at positions 0 and 1.
        baseline: f32,
    },
}

impl Default for Meaning {
    fn default() -> Self {
        Self::Relative { near: Near::Bright }
    }
}

impl std::fmt::Display for Meaning {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Disparity { pixels_per_unit } => {
                write!(f, "disparity in 1/{} pixels", 1.0 / pixels_per_unit)
            }
            Self::Relative { near: Near::Bright } => write!(f, "relative depth, near is bright"),
            Self::Relative { near: Near::Dark } => write!(f, "relative depth, near is dark"),
            Self::Metric { metres_per_unit, .. } => write!(f, "distance in units of {metres_per_unit} m"),
        }
    }
}

impl Meaning {
    /// Which end of the range is close.
    pub fn near(self) -> Near {
        match self {
            Self::Disparity { .. } => Near::Bright,
            Self::Relative { near } => near,
            Self::Metric { .. } => Near::Dark,
        }
    }

    /// Whether every number in it is positive and finite.
    pub(crate) fn is_sound(self) -> bool {
        let positive = |number: f32| number.is_finite() && number > 0.0;
        match self {
            Self::Disparity { pixels_per_unit } => positive(pixels_per_unit),
            Self::Relative { .. } => true,
            Self::Metric { metres_per_unit, baseline } => positive(metres_per_unit) && positive(baseline),
        }
    }
}
