//! The codecs and their registry.
//!
//! A codec is a folder that implements [`Codec`], and a line in [`REGISTRY`]. It sees a plain plane of samples:
//! `pipeline` has dealt with the mask and with bit depths that the codec does not take.

mod description;
mod interface;
mod photo;
mod pipeline;
mod toolkit;

mod contour;
mod fourier_cs;
mod graph_cs;
mod jpeg;
mod jpeg2000;
mod platelet;
mod sparse_jpeg;
mod wavelet;

pub(crate) use contour::{photo_from_blocks, photo_to_blocks};
#[cfg(feature = "training")]
pub use contour::{train as train_contour, train_blocks};
pub(crate) use description::Settings;
pub use description::{About, Parameter, Tune, Values};
use description::{Overlay, OverlayKind};
pub(crate) use interface::Watch;
use interface::{Codec, Encoder, Memory, Query, Shape, Source};
pub(crate) use photo::j2k::{PhotoCoder, photo_from_jpeg2000};
pub(crate) use photo::jfif::{photo_from_jpeg, photo_to_jpeg};
use photo::{j2k, jfif};
pub use pipeline::Rival;
use pipeline::rate;
pub(crate) use pipeline::rate::search_by as search_quality;
pub(crate) use pipeline::{
    CodedMap, Companding, GeometricScale, Goal, Input, Reference, RivalMap, Run, Textures,
};
pub(crate) use wavelet::Estimator;

use crate::depth::Plane;
use crate::edition::{IS_DECODER, IS_WHOLE, codec_left_out};
use crate::{Error, Result};

/// A codec's description, and its code where this build holds that.
struct Entry {
    about: fn() -> &'static About,
    /// Apart from the rest of the code, so that a build can hold it alone.
    decode: Option<Decode>,
    code: Option<&'static dyn Codec>,
    /// The most bytes a pixel that decoding a map takes, with its mask, its numbers and the frame before. It is
    /// half as much again as the most that was measured, on real streams and on random ones.
    decoding_bytes: u64,
}

type Decode = fn(&[u8], Shape) -> Result<Plane<u16>>;

macro_rules! entry {
    ($codec:expr, $is_built:expr, $decoding_bytes:expr) => {
        Entry {
            about: || $codec.about(),
            decode: if $is_built { Some(|stream, shape| $codec.decode(stream, shape)) } else { None },
            code: if $is_built && !IS_DECODER { Some(&$codec) } else { None },
            decoding_bytes: $decoding_bytes,
        }
    };
}

/// Every codec, the default first.
static REGISTRY: &[Entry] = &[
    entry!(contour::Contour, true, 96),
    entry!(platelet::Platelet, IS_WHOLE, 32),
    entry!(sparse_jpeg::SparseJpeg, IS_WHOLE, 32),
    entry!(wavelet::Wavelet, IS_WHOLE, 32),
    entry!(fourier_cs::FourierCs, IS_WHOLE, 64),
    entry!(graph_cs::GraphCs, IS_WHOLE, 32),
    entry!(jpeg::Jpeg, IS_WHOLE, 32),
    entry!(jpeg2000::Jpeg2000, IS_WHOLE, 32),
];

/// Describes every codec, the default first.
///
/// ```
/// let lossless: Vec<_> = depthlab::codecs().filter(|about| about.exact).map(|about| about.name).collect();
/// assert!(lossless.contains(&"contour"));
/// ```
pub fn all() -> impl Iterator<Item = &'static About> {
    REGISTRY.iter().map(|entry| (entry.about)())
}

/// Describes the codec that is used unless another is named.
pub fn default() -> &'static About {
    (REGISTRY[0].about)()
}

/// Describes the codec called `name`.
pub fn find(name: &str) -> Result<&'static About> {
    all().find(|about| about.name == name).ok_or_else(|| {
        let names: Vec<_> = all().map(|about| about.name).collect();
        Error::Setting(format!("there is no codec \"{name}\". Choose from {}", names.join(", ")))
    })
}

/// The codec that files know by `id`.
fn entry(id: u8) -> Result<&'static Entry> {
    REGISTRY.iter().find(|entry| (entry.about)().id == id).ok_or_else(|| {
        Error::Unsupported(format!(
            "the file uses codec number {id}, which this release lacks. Update depthlab"
        ))
    })
}

fn by_id(id: u8) -> Result<&'static dyn Codec> {
    let entry = entry(id)?;
    entry.code.ok_or_else(|| codec_left_out((entry.about)().name))
}

fn decoder(id: u8) -> Result<Decode> {
    let entry = entry(id)?;
    entry.decode.ok_or_else(|| codec_left_out((entry.about)().name))
}
