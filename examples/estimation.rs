//! Wavelet against quadtree on a Middlebury folder, as in Maitre, Shinagawa and Do, Figs. 5 and 6.
//!
//! `cargo run --release --example estimation -- FOLDER [KEY=VALUE]...` prints a Markdown table. A folder with two
//! true maps gives their two photos, as the paper has for Teddy; one with a single map gives all its photos.

mod folder;

use std::error::Error;

use depthlab::{DepthMap, Hints, Meaning, Options, Pose, Renderer, Scene, Target, internals};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Bits of the whole file for each pixel of one photo.
const RATES: [f64; 5] = [0.1, 0.25, 0.5, 1.0, 2.0];

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let scene = open(&arguments.next().ok_or("name a Middlebury folder, then any settings as KEY=VALUE")?)?;
    let setting = |text: String| text.split_once('=').map(|(key, value)| (key.to_owned(), value.to_owned()));
    let settings: Vec<_> =
        arguments.map(setting).collect::<Option<_>>().ok_or("write settings as KEY=VALUE")?;
    println!(
        "| bpp | Wavelet, dB | Quadtree, dB | Gain, dB | Disparity's bits: wavelet | quadtree \
        | Over a pixel off: wavelet | quadtree |\n|---|---|---|---|---|---|---|---|"
    );
    for bpp in RATES {
        let [wavelet, quadtree] = ["wavelet", "quadtree"].map(|model| {
            let settings = [settings.clone(), vec![("model".into(), model.into())]].concat();
            figures(&scene, &Options { target: Target::Bpp(bpp), settings, ..Options::default() })
        });
        let ([psnr, share, wrong], [its_psnr, its_share, its_wrong]) = (wavelet?, quadtree?);
        println!(
            "| {bpp} | {psnr:.2} | {its_psnr:.2} | {:+.2} | {share:.1} % | {its_share:.1} % \
            | {wrong:.1} % | {its_wrong:.1} % |",
            psnr - its_psnr
        );
    }
    Ok(())
}

fn open(folder: &str) -> Result<Scene> {
    let files = folder::files_in(folder)?;
    let mut scene = depthlab::open(&files, &Hints::default())?.scene;
    if scene.depth_views().count() > 1 {
        scene.views.retain(|view| view.depth.is_some());
    }
    Ok(scene)
}

/// The PSNR of all views rendered from the decoded file, and the percentages of its bits that are disparity and
/// of known pixels whose disparity is more than one off.
fn figures(scene: &Scene, options: &Options) -> Result<[f64; 3]> {
    let estimated = depthlab::estimate(scene, options, &|_| {})?;
    let decoded = depthlab::decode(&estimated.bytes)?;
    let mut renderer = Renderer::new(&decoded, None)?;
    let mut noises = Vec::new();
    for view in &scene.views {
        if let Some(photo) = &view.photo {
            let psnr = internals::view_psnr(photo, renderer.render(&Pose::at(view.camera.position)))?;
            noises.push(10f64.powf(-psnr / 10.0));
        }
    }
    let truth = scene.views[estimated.reference].depth.as_ref().ok_or("the middle view has no true map")?;
    let (_, found) = decoded.depth_views().next().ok_or("the file holds no map")?;
    let pairs = disparities(truth)?.zip(disparities(found)?);
    let errors: Vec<_> = pairs.filter_map(|(truth, found)| Some((truth? - found?).abs())).collect();
    Ok([
        -10.0 * (noises.iter().sum::<f64>() / noises.len() as f64).log10(),
        100.0 * estimated.depth_bytes as f64 / estimated.bytes.len() as f64,
        100.0 * errors.iter().filter(|&&error| error > 1.0).count() as f64 / errors.len() as f64,
    ])
}

/// Every pixel's disparity, in pixels between positions 0 and 1.
fn disparities(map: &DepthMap) -> Result<impl Iterator<Item = Option<f64>>> {
    let Meaning::Disparity { pixels_per_unit } = map.info().meaning else {
        return Err("the true map's scale is unknown".into());
    };
    let (width, height) = map.size();
    Ok((0..width * height)
        .map(move |at| Some(map.value(at % width, at / width)? * f64::from(pixels_per_unit))))
}
