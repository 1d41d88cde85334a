//! Which of a file's arrays or channels is the depth.

use std::cmp::Reverse;

use crate::formats::{Part, PartKind};

/// Arrays up to 4×4 are camera matrices, whatever they are called.
const MATRIX: usize = 16;

/// The index of the part that is likeliest to be the depth, or of one that is no picture if only camera matrices are.
pub fn likeliest(parts: &[Part]) -> Option<usize> {
    let ranks = parts.iter().map(|part| match part.kind {
        PartKind::Array { pixels, channels } => Some(array_rank(&part.name.to_lowercase(), pixels, channels)),
        PartKind::Other => Some((OTHER, Reverse(0))),
        PartKind::Channel { alone } => channel_rank(&part.name.to_lowercase())
            .or(alone.then_some(usize::MAX))
            .map(|rank| (rank, Reverse(0))),
    });
    ranks.enumerate().filter_map(|(index, rank)| Some((rank?, index))).min().map(|(_, index)| index)
}

/// The rank of an array that is no picture: behind pictures, and before matrices.
const OTHER: usize = 8;

/// Lower for a likelier depth map: by its name, then grey before colour, then by size.
fn array_rank(name: &str, pixels: usize, channels: usize) -> (usize, Reverse<usize>) {
    let exact = ["depth", "disp", "disparity"].contains(&name);
    let merits =
        [pixels > MATRIX || exact, exact, name.contains("depth") || name.contains("disp"), channels == 1];
    (merits.into_iter().fold(0, |rank, merit| 2 * rank + usize::from(!merit)), Reverse(pixels))
}

/// Lower for a likelier depth channel. `path` is the layers and the channel, joined by dots.
fn channel_rank(path: &str) -> Option<usize> {
    const CHANNELS: [&str; 5] = ["z", "depth", "y", "v", "r"];
    let (layer, channel) = path.rsplit_once('.')?;
    // Normals and positions have a Z too, so a layer of another name comes last.
    let group = if path.contains("depth") { 0 } else { 1 + usize::from(!layer.is_empty()) };
    Some(group * CHANNELS.len() + CHANNELS.iter().position(|name| *name == channel)?)
}
