//! Trains the starting weights of `contour`'s two networks, on the built-in scenes and on the depth files given.
//!
//! Usage: `cargo run --release --features training --example train_contour -- OUT.bin [DEPTH...]`.
//! The weights are part of the format: other ones need a new stream mode.

use depthlab::{DepthMap, Hints, Plane, internals};

/// The samples in 8 bits, with 0 where they are missing.
fn narrowed(map: &DepthMap) -> Plane<u16> {
    let top = u32::from(map.info().span.1).max(255);
    map.samples().map(|sample| (u32::from(sample).min(top) * 255 / top) as u16)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (output, inputs) = arguments.split_first().ok_or("name the file to write")?;
    let mut scenes: Vec<_> = internals::samples()
        .iter()
        .filter(|sample| !sample.is_arc)
        .map(|sample| sample.lone_scene(0, internals::SAMPLE_WIDTH))
        .collect();
    for path in inputs {
        scenes.push(depthlab::open_depth(&std::fs::read(path)?, &Hints::default())?.scene);
    }
    let maps: Vec<_> =
        scenes.iter().flat_map(|scene| scene.depth_views()).map(|(_, map)| narrowed(map)).collect();
    Ok(std::fs::write(output, internals::train_contour(&maps)?)?)
}
