//! The codecs, and what they share: self-description, the no-data mask, narrowing and rate control.
//!
//! A codec is a folder that implements [`Codec`], and a line in [`REGISTRY`]. It sees a plain plane of samples:
//! `pipeline` has dealt with the mask and with bit depths that the codec does not take.

mod about;
mod bound;
mod drawing;
mod interface;
mod j2k;
mod jfif;
mod mask;
mod numbers;
mod pipeline;
mod rate;
mod rival;
mod settings;
mod textures;

mod contour;
mod fourier_cs;
mod graph_cs;
mod jpeg;
mod jpeg2000;
mod platelet;
mod sparse_jpeg;
mod wavelet;

pub use about::{About, Overlay, OverlayKind, Parameter, Values};
#[cfg(feature = "training")]
#[doc(hidden)]
pub use contour::train as train_contour;
pub(crate) use interface::Watch;
use interface::{Codec, Encoder, Shape, Source};
pub(crate) use j2k::{PhotoCoder, photo_from_jpeg2000};
pub(crate) use jfif::{photo_from_jpeg, photo_to_jpeg};
pub(crate) use pipeline::{CodedMap, Goal, Input};
pub(crate) use rate::search as search_quality;
pub use rival::Rival;
pub(crate) use rival::RivalMap;
pub(crate) use settings::Settings;
pub use settings::Tune;
pub(crate) use textures::Textures;
pub(crate) use wavelet::Estimator;

use crate::{Error, Result};

/// Every codec, the default first.
static REGISTRY: &[&dyn Codec] = &[
    &contour::Contour,
    &platelet::Platelet,
    &sparse_jpeg::SparseJpeg,
    &wavelet::Wavelet,
    &fourier_cs::FourierCs,
    &graph_cs::GraphCs,
    &jpeg::Jpeg,
    &jpeg2000::Jpeg2000,
];

/// Describes every codec, the default first.
pub fn all() -> impl Iterator<Item = &'static About> {
    REGISTRY.iter().map(|codec| codec.about())
}

/// Describes the codec that is used unless another is named.
pub fn default() -> &'static About {
    REGISTRY[0].about()
}

/// Describes the codec called `name`.
pub fn find(name: &str) -> Result<&'static About> {
    all().find(|about| about.name == name).ok_or_else(|| {
        let names: Vec<_> = all().map(|about| about.name).collect();
        Error::Setting(format!("there is no codec \"{name}\". Choose from {}", names.join(", ")))
    })
}

/// The codec that files know by `id`.
fn by_id(id: u8) -> Result<&'static dyn Codec> {
    REGISTRY.iter().copied().find(|codec| codec.about().id == id).ok_or_else(|| {
        Error::Unsupported(format!(
            "the file uses codec number {id}, which this build lacks. Update depthlab"
        ))
    })
}
