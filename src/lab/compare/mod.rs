//! Codecs side by side: each swept over several sizes, then ranked, tabulated and drawn.

mod chart;
mod csv;

use serde::{Deserialize, Serialize};

pub use self::chart::Layout;
use super::{CodedFile, Frames, Options, Score, Target, encode, score};
use crate::codecs::Tune;
use crate::{Result, measure};

/// One file of a sweep.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    /// The bits per pixel asked for.
    pub target: f64,
    /// What came of it.
    pub score: Score,
}

/// One codec's sweep.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// The codec's name.
    pub codec: String,
    /// Its name for people.
    pub title: String,
    /// Its files, in any order.
    pub trials: Vec<Trial>,
    /// Why some or all of its files are lacking.
    pub failure: Option<String>,
}

/// The sweeps of several codecs over one scene.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    /// The scene's name, which may be any text.
    pub scene: String,
    /// Whether quality is the PSNR of the depth or of the rendered view.
    pub on: Tune,
    /// The name of the codec that the others are measured against.
    pub anchor: String,
    /// The sweeps.
    pub curves: Vec<Curve>,
}

/// How one curve of a [`Comparison`] did, and how its chart shows it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Standing {
    /// Its [`rate_delta`](measure::rate_delta) against the anchor.
    pub rate_delta: Option<f64>,
    /// Its colour, as in CSS.
    pub colour: &'static str,
    /// Its points' shape, as an SVG path around the origin.
    pub marker: &'static str,
}

impl Trial {
    /// Codes `frames` at `target` bits per pixel, decodes the file and scores it. Trials share nothing, so they can
    /// run side by side.
    pub fn run(frames: &dyn Frames, options: &Options, target: f64, progress: &dyn Fn(f32)) -> Result<Self> {
        let file =
            encode(frames, &Options { target: Target::Bpp(target), ..options.clone() }, progress)?.bytes;
        Ok(Self { target, score: score(frames, &CodedFile::new(&file)?, file.len())? })
    }

    /// Its quality in dB, if it has one of that kind.
    pub fn psnr(&self, on: Tune) -> Option<f64> {
        if on == Tune::View { self.score.view_psnr } else { Some(self.score.depth_psnr) }
    }
}

impl Curve {
    /// Its trials, from the smallest file up.
    fn in_order(&self) -> Vec<&Trial> {
        let mut trials: Vec<_> = self.trials.iter().collect();
        trials.sort_by(|a, b| a.score.bytes.cmp(&b.score.bytes).then(a.target.total_cmp(&b.target)));
        trials
    }

    fn points(&self, on: Tune) -> Vec<(f64, f64)> {
        self.trials.iter().filter_map(|trial| Some((trial.score.bpp, trial.psnr(on)?))).collect()
    }
}

impl Comparison {
    /// A standing for each curve, in their order.
    pub fn standings(&self) -> Vec<Standing> {
        let anchor = self.curves.iter().find(|curve| curve.codec == self.anchor);
        let anchor = anchor.map(|curve| curve.points(self.on)).unwrap_or_default();
        let standing = |(index, curve): (usize, &Curve)| {
            let (colour, marker) = chart::style(index);
            Standing { rate_delta: measure::rate_delta(&curve.points(self.on), &anchor), colour, marker }
        };
        self.curves.iter().enumerate().map(standing).collect()
    }
}
