//! How a codec describes itself. The command line's help and the page's controls are made from this.

use serde::Serialize;

use crate::Error;
use crate::depth::limits::MAX_PIXELS;

/// A codec's description of itself.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct About {
    /// Its name on the command line and in links.
    pub name: &'static str,
    /// Its number in `.dlab` files.
    #[serde(skip)]
    pub(crate) id: u8,
    /// Whether its `effort` also takes 0, below the levels that it offers.
    #[serde(skip)]
    pub(crate) records: bool,
    /// Its name for people.
    pub title: &'static str,
    /// What it is, in one line.
    pub summary: &'static str,
    /// How it works, in three plain sentences.
    pub(crate) how_it_works: &'static str,
    /// Authors, title and year of its paper or standard.
    pub citation: Option<&'static str>,
    /// What can be set.
    pub parameters: &'static [Parameter],
    /// The defaults that differ with `variant=paper`.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub(crate) paper_defaults: &'static [(&'static str, f64)],
    /// Pictures of its insides.
    #[doc(hidden)]
    pub overlays: &'static [Overlay],
    /// Whether the photos always guide its encoder.
    pub(crate) uses_textures: bool,
    /// Whether it offers [`Tune::View`](super::Tune::View), where the photos guide its encoder.
    pub(crate) tunes_for_view: bool,
    /// Whether it predicts a frame from the one before.
    pub predicts: bool,
    /// Whether it offers lossless coding and an error bound.
    pub exact: bool,
    /// If its stream is a file of a standard format, that format's extensions in lower case.
    #[doc(hidden)]
    pub extensions: &'static [&'static str],
    /// The deepest samples that it takes. The span of deeper ones is mapped linearly onto this many bits.
    pub max_bits: u8,
    /// The largest map that it takes.
    pub max_pixels: usize,
    /// How far two builds' decoded samples may differ, as a share of the map's span, rounded up to whole samples.
    pub tolerance: f32,
}

impl About {
    /// What a description says where it is silent.
    pub(crate) const PLAIN: Self = Self {
        name: "",
        id: 0,
        records: false,
        title: "",
        summary: "",
        how_it_works: "",
        citation: None,
        parameters: &[],
        paper_defaults: &[],
        overlays: &[],
        uses_textures: false,
        tunes_for_view: false,
        predicts: false,
        exact: false,
        extensions: &[],
        max_bits: 16,
        max_pixels: MAX_PIXELS,
        tolerance: 0.0,
    };

    /// The refusal of a codec that is not [`exact`](Self::exact).
    pub(crate) fn not_exact(&self) -> Error {
        Error::Setting(format!(
            "{} offers no lossless coding and no error bound. Use the codec contour",
            self.name
        ))
    }
}

/// One setting of a codec.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// The key in `--set KEY=VALUE`.
    pub key: &'static str,
    /// Its name for people.
    pub label: &'static str,
    /// What it does.
    pub help: &'static str,
    /// What it may be.
    pub values: Values,
}

impl Parameter {
    /// The switch between our improved coder and the published one. `help` says how they differ.
    pub(crate) const fn variant(help: &'static str) -> Self {
        Self { key: "variant", label: "Variant", help, values: Values::Choice { words: &["tuned", "paper"] } }
    }
}

/// What a parameter may be.
#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Values {
    /// A number from `min` to `max`.
    Real { min: f64, max: f64, default: f64 },
    /// A whole number from `min` to `max`.
    Whole { min: u32, max: u32, default: u32 },
    /// The seed of a random stream: any 32-bit number.
    Seed { default: u32 },
    /// One of several words, the default first.
    Choice { words: &'static [&'static str] },
}

impl std::fmt::Display for Values {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Real { min, max, default } => write!(f, "{min} to {max} (default {default})"),
            Self::Whole { min, max, default } => {
                write!(f, "a whole number from {min} to {max} (default {default})")
            }
            Self::Seed { default } => write!(f, "a whole number from 0 to {} (default {default})", u32::MAX),
            Self::Choice { words } => write!(f, "{} (default {})", words.join(", "), words[0]),
        }
    }
}

/// A picture of a codec's insides.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Overlay {
    /// Its name on the command line and in links.
    pub name: &'static str,
    /// Its name for people.
    pub label: &'static str,
    /// How to read it.
    pub help: &'static str,
    /// How to show it.
    pub kind: OverlayKind,
}

/// How to show an overlay.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum OverlayKind {
    /// Of the map's shape and partly transparent: draw it over the decoded depth.
    Layer,
    /// An opaque picture of its own.
    Picture,
    /// A small opaque picture about one chosen point of the map.
    Detail,
}
