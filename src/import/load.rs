//! From one of the user's files to its pixels: the part and the frame that are meant.

use std::cell::RefCell;

use super::headerless::{self, split_extension};
use super::{Files, Hints, byte_order, parts};
use crate::depth::Photo;
use crate::formats::{self, Part, PartKind, Picture, Pixels, Quantity, Request, Want, foreign};
use crate::{Error, Result};

/// The most parts that a message names.
const NAMED: usize = 40;

/// Reads a `frame` of the file at `index`. A render read for its depth may give its photo too.
pub(super) fn load(
    files: &dyn Files,
    index: usize,
    frame: usize,
    want: Want,
    hints: &Hints,
) -> Result<(Picture, Option<Photo>)> {
    let name = files.names()[index];
    let by_name = |fault| foreign::by_extension(&split_extension(name).1).unwrap_or(fault);
    let file = files.read(index).map_err(by_name)?;
    let request = Request { frame, want, ..Request::new(hints.limits, &parts::likeliest) };
    let may_be_bare = hints.size.is_some() || headerless::is_named_so(name);
    let bare = || headerless::read(files, index, &file, hints, request);
    if formats::is_picture(&file) {
        // Samples may happen to begin as a format does.
        let read = read_part(&file, hints, request);
        return read.or_else(|fault| {
            may_be_bare.then(bare).and_then(Result::ok).map(|bare| (bare, None)).ok_or(fault)
        });
    }
    let picture = if may_be_bare && foreign::by_content(&file).is_none() {
        bare()
    } else {
        let unknown = formats::unknown_format();
        formats::read(&file, request).map_err(|fault| if fault == unknown { by_name(fault) } else { fault })
    };
    Ok((picture?, None))
}

/// The part to read for what is wanted.
pub(super) fn choose(parts: &[Part], want: Want, hints: &Hints) -> Option<usize> {
    match (want, hints.part) {
        (Want::Photo, _) => parts::photo(parts).or_else(|| parts::likeliest(parts)),
        (_, Some(name)) => parts::named(parts, name.as_str()),
        (_, None) => parts::likeliest(parts),
    }
}

/// The names of the parts of `file` that could be its depth.
pub fn part_names(file: &[u8], hints: &Hints) -> Vec<String> {
    let names = RefCell::default();
    let list = |parts: &[Part]| {
        names.replace(parts::offered(parts));
        None
    };
    if formats::has_parts(file) {
        _ = formats::read(file, Request::new(hints.limits, &list));
    }
    names.take()
}

fn read_part(file: &[u8], hints: &Hints, request: Request) -> Result<(Picture, Option<Photo>)> {
    let seen = RefCell::new(None);
    let watch = |parts: &[Part]| {
        let chosen = choose(parts, request.want, hints);
        let is_channel = |index: usize| matches!(parts[index].kind, PartKind::Channel { .. });
        let found = chosen.map(|index| (parts[index].name.clone(), is_channel(index)));
        seen.replace(Some((parts::offered(parts), found)));
        chosen
    };
    let read = formats::read(file, Request { choose: &watch, ..request }).map(byte_order::corrected);
    let (names, mut name, is_render) = match seen.take() {
        Some((names, Some((name, is_channel)))) if request.want != Want::Photo => (names, name, is_channel),
        Some((names, None)) if !names.is_empty() => {
            let fault = hints.part.map_or("none of its parts is named as depth".into(), |name| {
                format!("it has no part “{name}”")
            });
            return Err(Error::Mismatch(format!("{fault}. Choose one of {}", listed(&names))));
        }
        _ => {
            let mut picture = read?;
            let ignored = hints.part.filter(|_| request.want == Want::Depth);
            picture.notices.extend(ignored.map(|name| format!("The file has no parts, so none is “{name}”")));
            return Ok((picture, None));
        }
    };
    let mut picture = read?;
    let mut is_distance = is_render && names.len() > 1 && parts::is_depth_pass(&name);
    // Unreal writes depth to alpha, which otherwise ends at 1.
    let alpha = name.strip_suffix('R').map(|layer| format!("{layer}A")).filter(|alpha| names.contains(alpha));
    if let Some(alpha) = alpha.filter(|_| is_render && hints.part.is_none()) {
        let other = formats::read(file, Request { choose: &|parts| parts::named(parts, &alpha), ..request })?;
        if is_beyond_opaque(&other) {
            (picture, name, is_distance) = (other, alpha, true);
            picture.notices.push("Its alpha exceeds 1, so it is depth. Unreal's is in centimetres".into());
        }
    }
    if is_distance {
        picture.stated.quantity.get_or_insert(Quantity::Distance { units_per_metre: None });
    }
    let is_colour = |name: &String| ["R", "G", "B", "A"].contains(&name.as_str());
    if hints.part.is_none() && names.len() > 1 && !(name == "R" && names.iter().all(is_colour)) {
        picture.notices.push(format!("Of the parts {}, “{name}” was read", listed(&names)));
    }
    let has_photo = is_render && request.want == Want::Depth && matches!(picture.pixels, Pixels::Grey(_));
    let photo = has_photo
        .then(|| formats::read(file, Request { choose: &parts::photo, want: Want::Photo, ..request }));
    // Grey there is the depth once more, or a blank.
    let photo = photo.and_then(Result::ok).filter(|photo| matches!(photo.pixels, Pixels::Colour(_)));
    let photo = photo.filter(|photo| photo.size() == picture.size()).map(Picture::into_photo);
    Ok((picture, photo))
}

/// Whether the numbers vary, and a good share of them is over 1.
fn is_beyond_opaque(alpha: &Picture) -> bool {
    let Pixels::Grey(numbers) = &alpha.pixels else { return false };
    let beyond = || numbers.values().filter(|&value| value > 1.1);
    let (first, (width, height)) = (beyond().next(), numbers.size());
    beyond().count() > width * height / 10 && beyond().any(|value| Some(value) != first)
}

fn listed(names: &[String]) -> String {
    let mut list: Vec<_> = names.iter().take(NAMED).map(|name| format!("“{name}”")).collect();
    list.extend((names.len() > NAMED).then(|| format!("and {} more", names.len() - NAMED)));
    list.join(", ")
}
