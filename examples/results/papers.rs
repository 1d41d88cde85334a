//! The papers' table: what each claims, what its method gives here as published, and what the improved variant gives.

use std::collections::BTreeMap;
use std::sync::Mutex;

use depthlab::Tune;
use depthlab::internals::rate_delta;
use rayon::prelude::*;

use crate::Result;
use crate::coders::Coder;
use crate::estimation::estimated;
use crate::subject::{On, Subject};

/// What a figure is of, with the rival or the codec's own settings that it is set against.
#[derive(Clone, Copy)]
enum Figure {
    Psnr,
    /// Decibels at equal size, for each scene and rate.
    Gain(&'static str, On),
    /// For each scene.
    BdRate(&'static str, On),
    /// The wavelet's decibels over the quadtree's in estimating, or else the disparity's share of the bits.
    Estimated {
        is_share: bool,
    },
}

/// A claim, with the codec and any settings, its figure and rates, and each test's scenes with their names for people.
type Claim = (&'static str, &'static str, Figure, &'static [f64], &'static [(&'static str, &'static str)]);

const FOURIER: (&str, &str) = ("Cones, Art, Aloe", "cones Art Aloe");
const GRAPH_RATES: &[f64] = &[0.02, 0.04, 0.08, 0.15, 0.3];
const GRAPH: &[(&str, &str)] = &[
    ("Newspaper, Kendo, Breakdancers", "rigs/newspaper rigs/kendo rigs/breakdancers"),
    ("Two sequences", "rigs/breakdancers* clips/cosmos"),
    ("The six", crate::SIX),
    ("The six, filled", "teddy+ cones+ Art+ Dolls+ Aloe+ Books+"),
];
const WAVELET_RATES: &[f64] = &[0.1, 0.25, 0.5, 1.0, 2.0, 4.0];
const WAVELET: &[(&str, &str)] = &[("Teddy", "teddy"), ("Tsukuba", "tsukuba")];

#[rustfmt::skip]
const CLAIMS: &[Claim] = &[
    ("32.6 dB at 0.33 bpp", "platelet", Figure::Psnr, &[0.33], &[("Teddy", "teddy"), ("Teddy, filled", "teddy+")]),
    ("2.5 to 3.3 dB over JPEG 2000, for the better coder of Morvan's thesis", "platelet", Figure::Gain("jpeg2000", On::Depth), &[0.1, 0.2, 0.3],
        &[("Teddy, Cones, filled", "teddy+ cones+"), ("Teddy, Cones", "teddy cones"), ("Breakdancers", "rigs/breakdancers")]),
    ("Up to 1.7 dB over JPEG on the real view", "sparse-jpeg", Figure::Gain("jpeg", On::Real), &[0.2, 0.3, 0.45],
        &[("Teddy, Dolls", "teddy Dolls"), ("Teddy, Dolls, filled", "teddy+ Dolls+"), ("Cones, Books", "cones Books")]),
    ("Up to 1.3 dB over a quadtree, estimating from photos", "wavelet", Figure::Estimated { is_share: false }, WAVELET_RATES, WAVELET),
    ("Disparity takes 15 % of the bits", "wavelet", Figure::Estimated { is_share: true }, WAVELET_RATES, WAVELET),
    ("1.1 to 2.3 dB over JPEG", "fourier-cs", Figure::Gain("jpeg", On::Depth), &[0.4, 0.7, 1.0],
        &[FOURIER, ("The same, filled", "cones+ Art+ Aloe+")]),
    ("Behind JPEG 2000", "fourier-cs", Figure::Gain("jpeg2000", On::Depth), &[0.4, 0.7, 1.0], &[FOURIER]),
    ("The chosen mask beats the first drawn", "fourier-cs", Figure::Gain("masks=1", On::Depth), &[0.4, 0.7, 1.0], &[FOURIER]),
    ("Its quantiser beats none", "fourier-cs", Figure::Gain("scale=2048", On::Depth), &[0.4, 0.7, 1.0], &[FOURIER]),
    ("-27 to -49 % against H.264 on the view", "graph-cs", Figure::BdRate("h264", On::View), GRAPH_RATES, GRAPH),
    ("The same, against its own coder with the DCT alone", "graph-cs", Figure::BdRate("system=dct", On::View), GRAPH_RATES, GRAPH),
    ("-8 to -16 % from the coherence term", "graph-cs", Figure::BdRate("system=sensing", On::View), GRAPH_RATES, GRAPH),
];

/// The figures that have been measured, which later claims share.
struct Bench<'a> {
    root: &'a str,
    curves: Mutex<BTreeMap<String, Vec<(f64, f64)>>>,
}

impl Bench<'_> {
    fn once(
        &self,
        key: String,
        measure: impl FnOnce() -> Result<Vec<(f64, f64)>>,
    ) -> Result<Vec<(f64, f64)>> {
        let curves = || self.curves.lock().expect("nothing panics while it is held");
        let known = curves().get(&key).cloned();
        let curve = known.map_or_else(measure, Ok)?;
        curves().insert(key, curve.clone());
        Ok(curve)
    }

    fn figures(&self, scene: &str, setup: &str, figure: Figure, rates: &[f64]) -> Result<Vec<f64>> {
        let curve = |setup: &str, coders: Vec<Coder>, on| {
            self.once(format!("{scene} {setup} {rates:?} {on:?}"), || {
                Subject::open(self.root, scene)?.curve(&coders, on)
            })
        };
        let own = |setup: &str, on| {
            curve(setup, rates.iter().map(|&bpp| Coder::own(setup, bpp, Tune::Depth)).collect(), on)
        };
        let other = |rival: &str, on| {
            if rival.contains('=') {
                own(&format!("{setup} {rival}"), on)
            } else {
                curve(rival, Coder::sweep(rival), on)
            }
        };
        let estimate = |model: &str| {
            let setup = format!("{setup} model={model}");
            self.once(format!("{scene} {setup}"), || {
                estimated(&format!("{}/middlebury/{scene}", self.root), &setup, rates)
            })
        };
        Ok(match figure {
            Figure::Psnr => own(setup, On::Depth)?.iter().map(|point| point.1).collect(),
            Figure::Gain(rival, on) => gains(&own(setup, on)?, &other(rival, on)?),
            Figure::BdRate(rival, on) => {
                vec![100.0 * rate_delta(&own(setup, on)?, &other(rival, on)?).unwrap_or(f64::NAN)]
            }
            Figure::Estimated { is_share: true } => {
                estimate("wavelet")?.iter().map(|point| point.1).collect()
            }
            Figure::Estimated { .. } => {
                estimate("wavelet")?.iter().zip(estimate("quadtree")?).map(|(a, b)| a.0 - b.0).collect()
            }
        })
    }
}

/// Prints the rows of the codecs that are asked for, and says which of them docs/results.md lacks.
pub fn print(root: &str, is_asked: impl Fn(&str) -> bool) -> Result<()> {
    let bench = Bench { root, curves: Mutex::default() };
    println!("| Codec | The paper's claim | Tried on | As published | Improved |\n|---|---|---|---|---|");
    for &(claim, codec, figure, rates, tests) in CLAIMS.iter().filter(|claim| is_asked(claim.1)) {
        for (at, &(title, scenes)) in tests.iter().enumerate() {
            let jobs = Vec::from_iter(
                ["paper", "tuned"]
                    .into_iter()
                    .flat_map(|variant| scenes.split(' ').map(move |scene| (variant, scene))),
            );
            let measure = |&(variant, scene): &(&str, &str)| {
                let figures = bench.figures(scene, &format!("{codec} variant={variant}"), figure, rates);
                Ok(figures.map_err(|cause| format!("{scene}: {cause}"))?)
            };
            let figures = jobs.par_iter().map(measure).collect::<Result<Vec<_>>>()?;
            let (published, improved) = figures.split_at(jobs.len() / 2);
            let [published, improved] = [published, improved].map(|figures| cell(&figures.concat(), figure));
            let start = if at == 0 { format!("| `{codec}` | {claim} |") } else { "| | |".into() };
            let row = format!("{start} {title} | {published} | {improved} |");
            println!("{row}");
            if !include_str!("../../docs/results.md").contains(&row) {
                eprintln!("docs/results.md differs in that row");
            }
        }
    }
    Ok(())
}

/// The mean, with the range if there are several.
fn cell(figures: &[f64], figure: Figure) -> String {
    let (unit, write): (_, fn(f64) -> String) = match figure {
        Figure::Psnr => ("dB", |value| format!("{value:.1}")),
        Figure::Estimated { is_share: true } => ("%", |value| format!("{value:.0}")),
        // Adding zero takes the sign from a negative one.
        Figure::BdRate(..) => ("%", |value| format!("{:+}", value.round() + 0.0)),
        _ => ("dB", |value| format!("{:+.1}", (10.0 * value).round() / 10.0 + 0.0)),
    };
    let mean = write(figures.iter().sum::<f64>() / figures.len() as f64);
    let [low, high] = [f64::min, f64::max].map(|end| write(figures.iter().copied().fold(f64::NAN, end)));
    if figures.len() > 1 { format!("{mean} {unit} ({low} to {high})") } else { format!("{mean} {unit}") }
}

/// The height of each point of `curve` above the nearest stretch of `anchor`, whose points rise in rate.
fn gains(curve: &[(f64, f64)], anchor: &[(f64, f64)]) -> Vec<f64> {
    let above = |&(rate, psnr): &(f64, f64)| {
        let next = anchor.partition_point(|point| point.0 < rate).clamp(1, anchor.len() - 1);
        let (low, high) = (anchor[next - 1], anchor[next]);
        psnr - low.1 - (high.1 - low.1) * (rate / low.0).ln() / (high.0 / low.0).ln()
    };
    curve.iter().map(above).collect()
}
