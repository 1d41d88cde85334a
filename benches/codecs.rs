//! Each codec's time and peak memory on one thread, as a line of JSON each. `npm run bench` makes tables of them.
//!
//! Usage: `cargo bench --bench codecs -- FOLDER [--search] [CODEC...]`, where the folder holds a scene.

#[path = "../examples/folder/mod.rs"]
mod folder;

use std::time::Instant;

use depthlab::{Hints, Options, Result, Target};
use peak_alloc::PeakAlloc;
use serde_json::{Value, json};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// A quick job is repeated until it has taken this many seconds, and its best time counts.
const PATIENCE: f64 = 0.5;

/// The result of `job`, with its best time in milliseconds and its peak heap use in bytes.
fn measured<T>(job: impl Fn() -> Result<T>) -> Result<(T, Value)> {
    let (begun, before, mut best) = (Instant::now(), HEAP.current_usage(), f64::MAX);
    HEAP.reset_peak_usage();
    loop {
        let start = Instant::now();
        let result = job()?;
        best = best.min(start.elapsed().as_secs_f64());
        if begun.elapsed().as_secs_f64() > PATIENCE {
            return Ok((result, json!({ "ms": 1000.0 * best, "bytes": HEAP.peak_usage() - before })));
        }
    }
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let (flags, arguments): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with("--"));
    let (folder, wanted) = arguments.split_first().ok_or("name a folder that holds a scene")?;
    let files = folder::files_in(folder)?;
    let mut scene = depthlab::open(&files, &Hints::default())?.scene;
    // One map is coded. The other views' photos still guide the codecs that use them.
    scene.views.iter_mut().filter(|view| view.depth.is_some()).skip(1).for_each(|view| view.depth = None);
    let pixels: usize = scene.depth_views().map(|(_, map)| map.info().pixels()).sum();
    let chosen =
        depthlab::codecs().filter(|about| wanted.is_empty() || wanted.iter().any(|name| name == about.name));
    for about in chosen.filter(|about| pixels <= about.max_pixels) {
        let encode = |target| {
            let options = Options { codec: about.name.into(), target, ..Options::default() };
            measured(|| depthlab::encode(&scene, &options, &|_| {}))
        };
        let (encoded, pass) = encode(Target::Quality(50.0))?;
        let (_, decode) = measured(|| depthlab::decode(&encoded.bytes))?;
        let mut record = json!({ "codec": about.name, "pixels": pixels, "pass": pass, "decode": decode });
        if flags.iter().any(|flag| flag == "--search") {
            // Not the size of that pass, at which a search that starts there would end at once.
            let budget = encoded.bytes.len() * 3 / 2;
            (record["budget"], record["search"]) = (budget.into(), encode(Target::Bytes(budget))?.1);
        }
        println!("{record}");
    }
    Ok(())
}
