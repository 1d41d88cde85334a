//! What the user knows, and so need not be guessed.

use serde::{Deserialize, Serialize};

use super::Fit;
use crate::Error;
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

/// A name of up to 127 bytes that is `Copy`, as [`Hints`] is.
///
/// ```
/// let hints = depthlab::Hints { part: Some("ViewLayer.Mist.Z".parse()?), ..Default::default() };
/// # Ok::<(), depthlab::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Label {
    bytes: [u8; 127],
    length: u8,
}

impl Label {
    pub(crate) fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length.into()]).unwrap_or_default()
    }
}

impl std::str::FromStr for Label {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let mut bytes = [0; 127];
        let too_long = || Error::Setting("a name may have 127 bytes at most. Give its last words".into());
        bytes.get_mut(..name.len()).ok_or_else(too_long)?.copy_from_slice(name.as_bytes());
        Ok(Self { bytes, length: name.len() as u8 })
    }
}

impl TryFrom<String> for Label {
    type Error = Error;

    fn try_from(name: String) -> Result<Self, Error> {
        name.parse()
    }
}

impl From<Label> for String {
    fn from(label: Label) -> Self {
        label.as_str().into()
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(self.as_str())
    }
}

impl std::fmt::Debug for Label {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:?}", self.as_str())
    }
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
    /// Which array of an `.npz`, channel or layer of an EXR, or band of a TIFF is the depth.
    pub part: Option<Label>,
    /// The width and height of a file without a header.
    pub size: Option<(usize, usize)>,
    /// How such a file stores its samples: `u16`, `f32` and so on, or as FFmpeg names it, such as `yuv420p`.
    pub pixel_format: Option<Label>,
    /// The nearest and the farthest depth of a rig whose maps run between the two.
    pub depth_range: Option<(f32, f32)>,
    /// Whether to use the poses of a calibration. By default they are, but for a recording of over 16 frames.
    pub poses: Option<bool>,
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
