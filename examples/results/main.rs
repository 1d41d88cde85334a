//! The rate and quality figures of `docs/results.md`, which describes the data.
//!
//! `cargo run --release --example results -- DATA [PART...]`, where a part is `papers`, a paper's codec, or
//! `contour`. It needs an `ffmpeg` with libaom, libx264 and libjxl.

mod coders;
mod estimation;
#[path = "../folder/mod.rs"]
mod folder;
mod papers;
mod plain_view;
mod subject;

use depthlab::internals::rate_delta;
use depthlab::{Options, Target, Tune};
use rayon::prelude::*;

use coders::Coder;
use subject::{On, Subject};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const SIX: &str = "teddy cones Art Dolls Aloe Books";
const RATES: [f64; 6] = [0.015, 0.025, 0.04, 0.06, 0.085, 0.12];

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let (root, asked) = arguments.split_first().ok_or("name the folder that holds the data")?;
    let names =
        Vec::from_iter(depthlab::codecs().map(|about| about.name).filter(|name| !name.starts_with("jpeg")));
    if let Some(unknown) = asked.iter().find(|&name| name != "papers" && !names.contains(&name.as_str())) {
        return Err(format!("there is no part {unknown}. Choose from papers, {}", names.join(", ")).into());
    }
    let is_asked = |name: &str| asked.is_empty() || asked.iter().any(|asked| asked == name);
    if asked != ["contour"] {
        papers::print(root, |codec| is_asked("papers") || is_asked(codec))?;
    }
    if !is_asked("contour") {
        return Ok(());
    }
    for (tune, on) in [(Tune::Depth, On::Depth), (Tune::View, On::View)] {
        table(&format!("BD-rate in % against AV1, on {on:?}"), root, |scene| {
            let ours = scene.curve(&RATES.map(|bpp| Coder::own("contour", bpp, tune)), on)?;
            Ok(100.0 * rate_delta(&ours, &scene.curve(&Coder::sweep("av1"), on)?).unwrap_or(f64::NAN))
        })?;
    }
    table("Lossless size over JPEG XL's, on the left map", root, |scene| {
        let ours = Coder::Own(Options { target: Target::Lossless, ..Options::default() });
        Ok(ours.code(&scene.frames, 0)?.0 as f64 / Coder::jpeg_xl().code(&scene.frames, 0)?.0 as f64)
    })?;
    table(
        "dB by which the renderer is closer to the real photo than plain warping",
        root,
        Subject::renderer_gain,
    )
}

/// Prints the `figure` of each of the six scenes, and their mean.
fn table(heading: &str, root: &str, figure: impl Fn(&Subject) -> Result<f64> + Sync) -> Result<()> {
    let names: Vec<_> = SIX.split(' ').collect();
    let measure = |name| Subject::open(root, name).and_then(|scene| figure(&scene));
    let rows = names.par_iter().map(|name| Ok(measure(name).map_err(|cause| format!("{name}: {cause}"))?));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    println!("\n{heading}");
    names.iter().zip(&rows).for_each(|(name, row)| println!("{name:8}{row:9.3}"));
    println!("{:8}{:9.3}", "mean", rows.iter().sum::<f64>() / rows.len() as f64);
    Ok(())
}
