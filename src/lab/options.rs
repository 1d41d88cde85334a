//! What to ask of an encoder.

use serde::{Deserialize, Serialize};

use crate::codecs::{self, Settings, Tune};
use crate::{Error, Result};

/// How large or how good a file is to be.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Target {
    /// From 0, the smallest file, to 100, the best.
    Quality(f64),
    /// The best file of at most this many bytes.
    Bytes(usize),
    /// The best file of at most this many bits for each pixel of depth.
    Bpp(f64),
    /// Every number bit for bit. Only for codecs that are [`exact`](crate::About::exact).
    Lossless,
    /// No value off by more than this, in the map's own units. Only for exact codecs too.
    MaxError(f64),
    /// No value, nor its inverse, off by more than this share of itself: 0.01 keeps every distance within 1 %. Only
    /// for exact codecs too.
    MaxRelativeError(f64),
}

/// How to code depth. End a literal with `..Options::default()`.
///
/// ```
/// use depthlab::{Options, Target};
///
/// let options = Options {
///     codec: "platelet".into(),
///     target: Target::Bpp(0.1),
///     settings: vec![("variant".into(), "paper".into())],
///     ..Options::default()
/// };
/// # let map = depthlab::open_depth(b"P2 2 1 255 7 9", &Default::default())?.scene;
/// # depthlab::encode(&map, &options, &|_| {})?;
/// # Ok::<(), depthlab::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Options {
    /// The codec's name.
    pub codec: String,
    /// The size or quality.
    pub target: Target,
    /// What to spend the bits on, for codecs that offer the choice.
    pub tune: Tune,
    /// The codec's own parameters, as keys and values.
    pub settings: Vec<(String, String)>,
    /// In a sequence, every frame whose number is a multiple of this decodes without the ones before.
    pub key_interval: usize,
    /// Later releases add fields, so end a literal with `..Default::default()`.
    #[doc(hidden)]
    #[serde(skip)]
    pub _more: (),
}

impl Default for Options {
    fn default() -> Self {
        Self {
            codec: codecs::default().name.into(),
            target: Target::Quality(60.0),
            tune: Tune::Depth,
            settings: Vec::new(),
            key_interval: 15,
            _more: (),
        }
    }
}

impl Options {
    pub(super) fn resolve(&self) -> Result<Settings> {
        let settings = Settings::new(codecs::find(&self.codec)?, self.tune, &self.settings)?;
        match self.target {
            Target::Quality(quality) if !(0.0..=100.0).contains(&quality) => {
                Err(Error::Setting(format!("quality cannot be {quality}. It takes 0 to 100")))
            }
            Target::Bpp(bpp) if !(bpp > 0.0 && bpp.is_finite()) => Err(Error::Setting(format!(
                "bits per pixel cannot be {bpp}. It takes a number above 0, such as 0.1"
            ))),
            Target::MaxError(most) if !(most >= 0.0 && most.is_finite()) => Err(Error::Setting(format!(
                "the largest error cannot be {most}. It takes a number from 0 up, in the map's own units"
            ))),
            Target::MaxRelativeError(share) if !(0.0..=1.0).contains(&share) => Err(Error::Setting(format!(
                "the largest error cannot be {} %. It takes 0 to 100 %",
                100.0 * share
            ))),
            _ if self.is_exact() && !settings.about.exact => Err(settings.about.not_exact()),
            _ if self.key_interval == 0 => {
                Err(Error::Setting("the key interval cannot be 0. Use 1 for key frames alone".into()))
            }
            _ => Ok(settings),
        }
    }

    /// Whether they promise a bound on every value, so that reading must change none.
    #[doc(hidden)]
    pub fn is_exact(&self) -> bool {
        matches!(self.target, Target::Lossless | Target::MaxError(_) | Target::MaxRelativeError(_))
    }

    /// Whether coding with these options looks at the photos.
    #[doc(hidden)]
    pub fn uses_photos(&self) -> bool {
        codecs::find(&self.codec)
            .is_ok_and(|about| about.uses_textures || (about.tunes_for_view && self.tune == Tune::View))
    }

    /// The most bytes allowed for maps of `pixels` pixels in all.
    pub(super) fn budget(&self, pixels: u64) -> Option<usize> {
        match self.target {
            Target::Bytes(bytes) => Some(bytes),
            Target::Bpp(bpp) => Some((bpp * pixels as f64 / 8.0) as usize),
            _ => None,
        }
    }
}
