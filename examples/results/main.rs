//! The rate and quality figures of `docs/results.md`.
//!
//! `cargo run --release --example results -- MIDDLEBURY [ROW...]`, where that folder holds one for each scene.
//! The rows against AV1, H.264 and JPEG XL need an `ffmpeg` with libaom, libx264 and libjxl.

mod coders;
#[path = "../folder/mod.rs"]
mod folder;
mod stereo;

use depthlab::internals::rate_delta;
use depthlab::{Options, Target, Tune};
use rayon::prelude::*;

use coders::Coder;
use stereo::{On, Stereo};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const SIX: &str = "teddy cones Art Dolls Aloe Books";
const LOW: &[f64] = &[0.015, 0.025, 0.04, 0.06, 0.085, 0.12];

/// A name, the scenes, the codec, its sizes in bits per pixel, its peer, and what is compared.
type Row<'a> = (&'a str, &'a str, &'a str, &'a [f64], &'a str, On);

const ROWS: &[Row] = &[
    ("contour", SIX, "contour", LOW, "av1", On::Depth),
    ("contour-view", SIX, "contour", LOW, "av1", On::View),
    ("platelet", "teddy cones", "platelet", &[0.1, 0.2, 0.3], "jpeg2000", On::Depth),
    ("sparse-jpeg", "teddy Dolls cones Books", "sparse-jpeg", &[0.2, 0.3, 0.45], "jpeg", On::Real),
    ("fourier-cs", "cones Art Aloe", "fourier-cs", &[0.4, 0.7, 1.0], "jpeg", On::Depth),
    ("graph-cs", SIX, "graph-cs", &[0.015, 0.03, 0.06, 0.1, 0.15, 0.22, 0.3], "h264", On::View),
];

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let (root, asked) = arguments.split_first().ok_or("name the folder that holds Middlebury's scenes")?;
    let names: Vec<_> = ROWS.iter().map(|row| row.0).chain(["lossless", "render"]).collect();
    if let Some(unknown) = asked.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(format!("there is no row {unknown}. Choose from {}", names.join(", ")).into());
    }
    let is_asked = |name: &str| asked.is_empty() || asked.iter().any(|asked| asked == name);

    for &(name, scenes, codec, rates, peer, on) in ROWS.iter().filter(|row| is_asked(row.0)) {
        let tune = if on == On::View { Tune::View } else { Tune::Depth };
        let ours: Vec<_> = rates.iter().map(|&bpp| Coder::own(codec, Target::Bpp(bpp), tune)).collect();
        let heading = format!("{name} against {peer}, on {on:?}: BD-rate in % | dB gained at equal size");
        table(&heading, root, scenes, |scene| {
            let (ours, theirs) = (scene.curve(&ours, on)?, scene.curve(&Coder::sweep(peer), on)?);
            Ok([100.0 * rate_delta(&ours, &theirs).unwrap_or(f64::NAN), gain(&ours, &theirs)])
        })?;
    }
    if is_asked("lossless") {
        table("contour's lossless size over JPEG XL's, on the left map", root, SIX, |scene| {
            let ours = Coder::Own(Options { target: Target::Lossless, ..Options::default() });
            Ok([ours.code(scene, 0)?.0 as f64 / Coder::jpeg_xl().code(scene, 0)?.0 as f64])
        })?;
    }
    if is_asked("render") {
        table(
            "dB by which the renderer is closer to the real photo than plain warping",
            root,
            SIX,
            |scene| Ok([scene.renderer_gain()?]),
        )?;
    }
    Ok(())
}

/// Prints the `figures` of each scene, and their means. A dash stands where two curves do not overlap.
fn table<const N: usize>(
    heading: &str,
    root: &str,
    scenes: &str,
    figures: impl Fn(&Stereo) -> Result<[f64; N]> + Sync,
) -> Result<()> {
    let names: Vec<_> = scenes.split(' ').collect();
    let measure = |name| Stereo::open(&format!("{root}/{name}")).and_then(|scene| figures(&scene));
    let rows = names.par_iter().map(|name| Ok(measure(name).map_err(|cause| format!("{name}: {cause}"))?));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    let means = std::array::from_fn(|at| rows.iter().map(|row| row[at]).sum::<f64>() / rows.len() as f64);
    let cell = |figure: f64| if figure.is_nan() { format!("{:>9}", "-") } else { format!("{figure:9.3}") };
    println!("\n{heading}");
    for (name, row) in names.iter().zip(rows).chain([(&"mean", means)]) {
        println!("{name:8}{}", row.map(cell).concat());
    }
    Ok(())
}

/// The mean height of `curve` above `anchor`, whose points rise in rate. NaN where the anchor does not reach.
fn gain(curve: &[(f64, f64)], anchor: &[(f64, f64)]) -> f64 {
    let above = |&(rate, psnr): &(f64, f64)| {
        let around = anchor.windows(2).find(|pair| pair[0].0 < rate && rate <= pair[1].0);
        let Some(&[low, high]) = around else { return f64::NAN };
        psnr - low.1 - (high.1 - low.1) * (rate / low.0).ln() / (high.0 / low.0).ln()
    };
    curve.iter().map(above).sum::<f64>() / curve.len() as f64
}
