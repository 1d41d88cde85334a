//! Which of a file's arrays or channels is the depth, and which its photo.

use std::cmp::Reverse;

use crate::formats::{Part, PartKind};

/// Arrays up to 4×4 are camera matrices, whatever they are called.
const MATRIX: usize = 16;
/// Words in the names of parts that come with depth, and are something else.
const OTHER_WORDS: [&str; 14] = [
    "mask",
    "conf",
    "valid",
    "uncert",
    "sigma",
    "std",
    "err",
    "weight",
    "normal",
    "denois",
    "intrinsic",
    "extrinsic",
    "pose",
    "albedo",
];
/// The layers that hold a render's finished picture.
const PHOTO_LAYERS: [&str; 9] =
    ["", "combined", "beauty", "finalimage", "image", "rgb", "rgba", "color", "colour"];

/// The index of the part that is likeliest to be the depth, or of one that is no picture if only camera matrices are.
pub fn likeliest(parts: &[Part]) -> Option<usize> {
    best(parts, |_| true)
}

fn best(parts: &[Part], is_allowed: impl Fn(&Part) -> bool) -> Option<usize> {
    let allowed = parts.iter().enumerate().filter(|(_, part)| is_allowed(part));
    let ranks = allowed.map(|(index, part)| {
        let name = part.name.to_lowercase();
        let rank = match part.kind {
            PartKind::Array { pixels, channels } => Some(array_rank(&name, pixels, channels)),
            PartKind::Other => Some((OTHER, Reverse(0))),
            PartKind::Channel { alone } => {
                channel_rank(&name, parts).or(alone.then_some(usize::MAX)).map(|rank| (rank, Reverse(0)))
            }
        };
        Some((rank?, index))
    });
    ranks.flatten().min().map(|(_, index)| index)
}

/// The part that the user calls `name`, or the likeliest channel of the layer that they call so.
pub fn named(parts: &[Part], name: &str) -> Option<usize> {
    let dotted = |name: &str| format!(".{}.", name.to_lowercase());
    let is_within = |part: &Part| dotted(&part.name).contains(&dotted(name));
    let exact = parts.iter().position(|part| part.name == name);
    exact.or_else(|| best(parts, is_within)).or_else(|| parts.iter().position(is_within))
}

/// The red channel of a render's finished picture, or an archive's colour array.
pub fn photo(parts: &[Part]) -> Option<usize> {
    parts.iter().position(|part| match part.kind {
        PartKind::Array { channels, .. } => channels >= 3 && !is_other(&part.name.to_lowercase()),
        PartKind::Other => false,
        PartKind::Channel { .. } => {
            let name = part.name.to_lowercase();
            let mut words = name.rsplit('.');
            words.next() == Some("r") && PHOTO_LAYERS.contains(&words.next().unwrap_or_default())
        }
    })
}

/// The names of the parts that could be a map.
pub fn offered(parts: &[Part]) -> Vec<String> {
    let could_be_map = |part: &&Part| match part.kind {
        PartKind::Array { pixels, .. } => pixels > MATRIX,
        PartKind::Other => false,
        PartKind::Channel { .. } => true,
    };
    parts.iter().filter(could_be_map).map(|part| part.name.clone()).collect()
}

/// Whether the part called `name` is the pass in which renderers write distance.
pub fn is_depth_pass(name: &str) -> bool {
    let name = name.to_lowercase();
    name == "z" || name.contains("depth")
}

fn is_other(name: &str) -> bool {
    OTHER_WORDS.iter().any(|word| name.replace("normaliz", "").replace("normalis", "").contains(word))
}

/// The rank of an array that is no picture: behind pictures, and before matrices.
const OTHER: usize = 16;

/// Lower for a likelier depth map: by its name, then grey before colour, then by size.
fn array_rank(name: &str, pixels: usize, channels: usize) -> (usize, Reverse<usize>) {
    let exact = ["depth", "depths", "disp", "disps", "disparity", "disparities"].contains(&name);
    let is_named = name.contains("depth") || name.contains("disp");
    let merits = [pixels > MATRIX || exact, exact, !is_other(name), is_named, channels == 1];
    (merits.into_iter().fold(0, |rank, merit| 2 * rank + usize::from(!merit)), Reverse(pixels))
}

/// Lower for a likelier depth channel among `parts`. `path` is the layers and the channel, joined by dots.
fn channel_rank(path: &str, parts: &[Part]) -> Option<usize> {
    const CHANNELS: [&str; 7] = ["z", "depth", "t", "y", "v", "r", "x"];
    let (layer, channel) = path.rsplit_once('.').unwrap_or(("", path));
    let is_named = path.contains("depth") || path.contains("disparity");
    let place = CHANNELS.iter().position(|name| *name == channel);
    // Normals, positions and motion have a Z too, beside an X. That of a point map is its depth.
    let is_vector = || {
        let x = format!("{}x", &path[..path.len() - 1]);
        parts.iter().any(|part| part.name.eq_ignore_ascii_case(&x))
    };
    let group = match () {
        () if is_named => usize::from(is_other(path)) * 2,
        () if channel == "z" && is_vector() && !is_other(path) => 5,
        () if channel == "x" || (matches!(channel, "y" | "z") && is_vector()) => return None,
        () if layer.is_empty() => usize::from(channel != "z") * 2 + 1,
        () if is_other(path) => return None,
        // Mitsuba's name for a pass of one number.
        () if channel == "t" && !layer.contains("index") => 2,
        () => 4,
    };
    let place = place.or((is_named && !matches!(channel, "g" | "b" | "a")).then_some(CHANNELS.len()))?;
    Some(group * (CHANNELS.len() + 1) + place)
}
