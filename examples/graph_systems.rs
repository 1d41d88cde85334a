//! The four systems of Lee and Ortega's poster, side by side at equal sizes.
//!
//! `cargo run --release --example graph_systems -- DEPTH...` prints a Markdown table for each depth file. Every
//! sample counts as a value, as in the poster.

use std::error::Error;

use depthlab::{CodedFile, Hints, NoData, Options, Target};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SYSTEMS: [&str; 4] = ["dct", "graph", "sensing", "coherence"];
/// Bits for each pixel.
const RATES: [f64; 3] = [0.06, 0.15, 0.3];

fn main() -> Result<()> {
    let paths: Vec<_> = std::env::args().skip(1).collect();
    if paths.is_empty() {
        return Err("name one or more depth files".into());
    }
    for path in paths {
        table(&path).map_err(|cause| format!("{path}: {cause}"))?;
    }
    Ok(())
}

fn table(path: &str) -> Result<()> {
    let hints = Hints { no_data: Some(NoData::None), ..Hints::default() };
    let scene = depthlab::open_depth(&std::fs::read(path)?, &hints)?.scene;
    let runs = RATES.into_iter().flat_map(|bpp| SYSTEMS.map(|system| (bpp, system)));
    for (row, (bpp, system)) in runs.enumerate() {
        let settings = vec![("system".into(), system.into())];
        let options =
            Options { codec: "graph-cs".into(), target: Target::Bpp(bpp), settings, ..Options::default() };
        let bytes = depthlab::encode(&scene, &options, &|_| {})?.bytes;
        let file = CodedFile::new(&bytes)?;
        let psnr = depthlab::score(&scene, &file, bytes.len())?.depth_psnr;
        let modes = file.summary(0)?.remove(0).statistics;
        if row == 0 {
            let names: Vec<_> = modes.iter().map(|(name, _)| *name).collect();
            println!("\n{path}\n\n| bpp | System | Bytes | PSNR, dB | {} |", names.join(" | "));
            println!("{}|", "|---".repeat(4 + names.len()));
        }
        let shares: Vec<_> = modes.iter().map(|(_, share)| format!("{:.2} %", 100.0 * share)).collect();
        println!("| {bpp} | {system} | {} | {psnr:.2} | {} |", bytes.len(), shares.join(" | "));
    }
    Ok(())
}
