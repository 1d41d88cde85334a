//! Trains the weights of `contour`'s block mode, on a built-in film and on the maps and clips given.
//!
//! Usage: `cargo run --release --features training --example train_blocks -- OUT.bin [FILE|FOLDER...]`, with
//! `RUSTFLAGS=-Ctarget-cpu=native` for speed. Name an input twice to have it count twice.
//! The weights are part of the format: other ones need a new stream mode.

mod folder;

use std::path::Path;

use depthlab::internals::{self, Sequence};
use depthlab::{File, Frames, Hints, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (output, inputs) = arguments.split_first().ok_or("name the file to write")?;
    let film = internals::find_sample("orrery").ok_or("the film is missing")?;
    let mut clips: Vec<Vec<Scene>> =
        vec![(0..film.frames).map(|frame| film.lone_scene(frame, 400)).collect()];
    for name in inputs {
        let files = match Path::new(name).is_dir() {
            true => folder::files_in(name)?,
            false => vec![File { name: name.clone(), bytes: std::fs::read(name)? }],
        };
        let places = internals::assign(&files, Default::default());
        let frames = Sequence::new(&files, &places, &Hints::default())?;
        clips.push(
            (0..frames.count().min(30))
                .map(|at| frames.frame(at).map(|scene| scene.into_owned()))
                .collect::<Result<_, _>>()?,
        );
    }
    let report = |share: f32| eprintln!("The filter takes out {:.1} % of the error", 100.0 * share);
    Ok(std::fs::write(output, internals::train_blocks(&clips, &report))?)
}
