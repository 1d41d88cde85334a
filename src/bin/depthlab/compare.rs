//! `depthlab compare`.

use std::fmt::Write;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use clap::Args;
use depthlab::internals::{Comparison, Curve, Layout, Trial};
use depthlab::{About, Options, Scene, Tune};
use rayon::prelude::*;
use serde_json::json;

use crate::arguments::Reading;
use crate::disk;
use crate::output::{Failure, Outcome, Output, with_progress};
use crate::scenes::Origin;
use crate::values::{codec_names, word};

/// The strongest standard codec here.
const USUAL_ANCHOR: &str = "jpeg2000";
/// The most pixels of depth in a sequence, since every frame is kept in memory.
const MOST_PIXELS: usize = 100_000_000;

#[derive(Args)]
pub struct Compare {
    /// A depth file, a folder, a .dlab file, a built-in scene's name, or a photo and its depth
    #[arg(value_name = "SCENE", required = true)]
    paths: Vec<PathBuf>,
    /// The codecs, separated by commas [default: all]
    #[arg(long, value_name = "NAME", num_args = 1.., value_delimiter = ',', value_parser = codec_names(), hide_possible_values = true)]
    codecs: Vec<String>,
    /// The sizes to try, in bits per pixel
    #[arg(long, value_name = "X", num_args = 1.., value_delimiter = ',', default_value = "0.025,0.05,0.1,0.2,0.4", value_parser = rate)]
    bpp: Vec<f64>,
    /// Whose PSNR to rank and draw
    #[arg(long, default_value = "depth", value_name = "depth|view", value_parser = word::<Tune>)]
    on: Tune,
    /// What the codecs that offer the choice spend their bits on [default: as --on]
    #[arg(long, value_name = "depth|view", value_parser = word::<Tune>)]
    tune: Option<Tune>,
    /// The codec that BD-rates are against [default: jpeg2000, or else the first]
    #[arg(long, value_name = "NAME", value_parser = codec_names(), hide_possible_values = true)]
    anchor: Option<String>,
    /// Write every file's figures as CSV
    #[arg(long, value_name = "OUT")]
    csv: Option<PathBuf>,
    /// Write the chart as SVG
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    /// Take this frame of a sequence alone, from 0
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    #[command(flatten)]
    reading: Reading,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&bpp: &f64| bpp > 0.0 && bpp.is_finite())
        .ok_or("give a number above 0, such as 0.1")
}

pub fn run(job: &Compare, output: Output) -> Outcome {
    let is_named = |name: &str| job.codecs.iter().chain(&job.anchor).any(|named| named == name);
    let chosen: Vec<_> =
        depthlab::codecs().filter(|about| job.codecs.is_empty() || is_named(about.name)).collect();
    let first = job.codecs.first().map(String::as_str).filter(|_| !is_named(USUAL_ANCHOR));
    let anchor = job.anchor.as_deref().or(first).unwrap_or(USUAL_ANCHOR).into();
    let frames = load(job)?;
    if job.on == Tune::View
        && !frames.iter().flat_map(Scene::depth_views).any(|(view, _)| view.photo.is_some())
    {
        return Err(Failure::Job(
            "there is no photo to render a view from. Add one, or use --on depth".into(),
        ));
    }
    let names: Vec<_> =
        job.paths.iter().map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy()).collect();
    let comparison =
        Comparison { scene: names.join(", "), on: job.on, anchor, curves: sweep(job, &frames, &chosen) };
    if comparison.curves.iter().all(|curve| curve.trials.is_empty()) {
        return Err(Failure::Job(
            comparison.curves.into_iter().find_map(|curve| curve.failure).unwrap_or_default(),
        ));
    }
    // Printed first, so that a file that cannot be written does not lose the work.
    let standings = comparison.standings();
    let mut json = json!(comparison);
    for (index, standing) in standings.iter().enumerate() {
        json["curves"][index]["rateDelta"] = json!(standing.rate_delta);
    }
    output.result(&table(&comparison, &job.bpp), &json);
    job.csv.iter().try_for_each(|path| disk::write(path, comparison.to_csv().as_bytes()))?;
    job.svg.iter().try_for_each(|path| disk::write(path, comparison.to_svg(Layout::default()).as_bytes()))
}

fn load(job: &Compare) -> Outcome<Vec<Scene>> {
    let (origin, hints) =
        (Origin::of(&job.paths, job.reading.recover, job.reading.hints())?, job.reading.hints());
    if let Some(frame) = job.frame {
        return Ok(vec![origin.scene(&hints, frame)?]);
    }
    origin.with_frames(&hints, |frames| {
        let load = |index| {
            let scene = frames.frame(index)?.into_owned();
            let pixels: usize = scene.depth_views().map(|(_, map)| map.info().pixels()).sum();
            if frames.count() > (MOST_PIXELS / pixels.max(1)).max(1) {
                let most = MOST_PIXELS / 1_000_000;
                return Err(Failure::Job(format!(
                    "the frames are over {most} megapixels in all. Give fewer, or --frame N"
                )));
            }
            Ok(scene)
        };
        (0..frames.count()).map(load).collect()
    })
}

/// Runs every codec at every size, on all cores.
fn sweep(job: &Compare, frames: &Vec<Scene>, chosen: &[&About]) -> Vec<Curve> {
    let plan: Vec<_> =
        chosen.iter().flat_map(|about| job.bpp.iter().map(move |&bpp| (about.name, bpp))).collect();
    let shares = Mutex::new(vec![0.0; plan.len()]);
    let results: Vec<_> = with_progress(|progress| {
        let trial = |(index, &(codec, bpp)): (usize, &(&str, f64))| {
            let report = |share| {
                let mut shares = shares.lock().unwrap_or_else(PoisonError::into_inner);
                shares[index] = share;
                progress(shares.iter().sum::<f32>() / plan.len() as f32);
            };
            let options =
                Options { codec: codec.into(), tune: job.tune.unwrap_or(job.on), ..Options::default() };
            let trial = Trial::run(frames, &options, bpp, &report);
            report(1.0);
            trial
        };
        plan.par_iter().enumerate().with_max_len(1).map(trial).collect()
    });
    let curve = |(about, results): (&&About, &[depthlab::Result<Trial>])| Curve {
        codec: about.name.into(),
        title: about.title.into(),
        trials: results.iter().flatten().copied().collect(),
        failure: results.iter().find_map(|result| result.as_ref().err()).map(ToString::to_string),
    };
    chosen.iter().zip(results.chunks(job.bpp.len())).map(curve).collect()
}

fn table(comparison: &Comparison, rates: &[f64]) -> String {
    let quality = if comparison.on == Tune::View { "View" } else { "Depth" };
    let mut words = format!(
        "{quality} PSNR in dB at each size, and BD-rate against {}\n{:<12}",
        comparison.anchor, "bpp"
    );
    rates.iter().for_each(|rate| _ = write!(words, "{rate:>8} "));
    words += "   BD-rate\n";
    let mut notes = String::new();
    let is_over = |trial: &Trial| trial.score.bpp > trial.target;
    for (curve, standing) in comparison.curves.iter().zip(comparison.standings()) {
        _ = write!(words, "{:<12}", curve.codec);
        for &rate in rates {
            let trial = curve.trials.iter().find(|trial| trial.target == rate);
            let psnr = trial.and_then(|trial| trial.psnr(comparison.on));
            let cell =
                psnr.map_or(
                    "-".into(),
                    |psnr| if psnr.is_finite() { format!("{psnr:.2}") } else { "exact".into() },
                );
            _ = write!(words, "{cell:>8}{}", if trial.is_some_and(is_over) { '*' } else { ' ' });
        }
        _ = writeln!(
            words,
            "{:>10}",
            standing.rate_delta.map_or("-".into(), |delta| format!("{:+.1} %", 100.0 * delta))
        );
        let trial = |rate: &f64| curve.trials.iter().find(|trial| trial.target == *rate);
        let errors: Vec<_> = rates.iter().map(|rate| trial(rate)?.score.relative_error).collect();
        if comparison.on == Tune::Depth && errors.iter().any(Option::is_some) {
            let cell = |error: &Option<f64>| {
                error.map_or(format!("{:>8} ", "-"), |error| format!("{:>8.3} ", 100.0 * error))
            };
            _ = writeln!(words, "{:<12}{}", "  error, %", errors.iter().map(cell).collect::<String>());
        }
        curve.failure.iter().for_each(|failure| _ = writeln!(notes, "{} failed: {failure}", curve.codec));
    }
    if comparison.curves.iter().flat_map(|curve| &curve.trials).any(is_over) {
        words += "* The codec's smallest file, which is larger than asked for\n";
    }
    words + &notes
}
