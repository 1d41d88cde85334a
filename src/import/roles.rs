//! A first look into each of the user's files, to tell what it could be.

use super::headerless::{self, split_extension};
use super::load::load;
use super::names::{self, Looks};
use super::{Assignment, Files, Hints, Role, rig};
use crate::formats::{self, Want, foreign};

/// The shortest side of a table that is taken for a map among other files. Matrices, poses and logs are narrower.
const NARROWEST_TABLE: usize = 16;
/// The same, if its name says that it is depth.
const NARROWEST_NAMED_TABLE: usize = 5;

/// Guesses the place of each file, from its name and, where that does not tell, its content.
pub fn assign(files: &dyn Files, given: Hints) -> Vec<Assignment> {
    let (paths, hints) = (files.names(), Hints { limits: given.limits, ..Hints::default() });
    if paths.len() == 1 {
        // A lone file is kept, so that opening it says what is wrong.
        return names::assign(&paths, |_, _| Looks::Depth);
    }
    if let Some(places) = rig::assign(files, &given) {
        return places;
    }
    let companions = headerless::companions(&paths);
    let mut found = vec![None; paths.len()];
    let mut pass = |photos: Option<usize>| {
        names::assign(&paths, |index, closely| {
            let look = || {
                if companions[index] {
                    Look::Sure(Looks::Other)
                } else {
                    look(files, index, paths[index], closely, &hints)
                }
            };
            match *found[index].get_or_insert_with(look) {
                Look::Sure(looks) => looks,
                Look::Unreadable if photos.is_some() => Looks::Depth,
                // Two photos are a scene, and a MAT file beside them is likely their calibration.
                Look::Foreign if photos.is_some_and(|photos| photos < 2 || !closely) => Looks::Depth,
                _ => Looks::Other,
            }
        })
    };
    let places = pass(None);
    let count = |role| places.iter().filter(|place| place.role == role).count();
    // Without other depth, files that could not be read are kept, so that opening them says why.
    let mut places = if count(Role::Depth) == 0 { pass(Some(count(Role::Photo))) } else { places };
    for (place, _) in places.iter_mut().zip(&paths).filter(|(_, path)| is_side_note(path)) {
        place.role = Role::Calibration;
    }
    places
}

pub(super) fn is_dmin(path: &str) -> bool {
    path.rsplit(['/', '\\']).next() == Some("dmin.txt")
}

/// Whether the file at `path` is calibration that is read with its map, and not for the whole scene.
pub(super) fn is_side_note(path: &str) -> bool {
    is_dmin(path) || path.ends_with(headerless::METADATA)
}

#[derive(Clone, Copy)]
enum Look {
    Sure(Looks),
    /// Bare samples or a table, which hints or mending may yet open.
    Unreadable,
    /// A container that is refused by name.
    Foreign,
}

/// Unless `closely`, the name has told depth from photo already.
fn look(files: &dyn Files, index: usize, path: &str, closely: bool, hints: &Hints) -> Look {
    let extension = split_extension(path).1;
    if foreign::by_extension(&extension).is_some() {
        return Look::Foreign;
    }
    let Ok(bytes) = files.read(index) else { return Look::Sure(Looks::Depth) };
    let picture = || load(files, index, 0, Want::Either, hints).map(|(picture, _)| picture);
    if formats::is_picture(&bytes) {
        Look::Sure(closely.then(picture).and_then(Result::ok).map_or(Looks::Depth, |picture| picture.looks()))
    } else if foreign::by_content(&bytes).is_some() {
        Look::Foreign
    } else if headerless::is_named_so(path) {
        picture().map_or(Look::Unreadable, |picture| Look::Sure(picture.looks()))
    } else if ["csv", "tsv", "txt", "asc", "dat"].contains(&&*extension) {
        let narrowest = if closely { NARROWEST_TABLE } else { NARROWEST_NAMED_TABLE };
        match picture().map(|picture| picture.size()) {
            Ok((width, height)) if width.min(height) >= narrowest => Look::Sure(Looks::Depth),
            Err(_) if !closely && extension == "csv" && bytes.len() > 1024 => Look::Unreadable,
            _ => Look::Sure(Looks::Other),
        }
    } else {
        Look::Sure(Looks::Other)
    }
}

/// A notice for the first container or calibration among the files that is not used.
pub(super) fn left_out(paths: &[&str], places: &[Assignment]) -> Option<String> {
    let mut unused = paths.iter().zip(places).filter(|(_, place)| place.role == Role::Unused);
    let is_rig = paths
        .iter()
        .zip(places)
        .any(|(path, place)| place.role == Role::Calibration && rig::is_rig_file(path));
    unused.find_map(|(path, _)| match foreign::by_extension(&split_extension(path).1) {
        Some(cause) => Some(format!("{path} was left out: {cause}")),
        None if is_rig => None,
        None if rig::is_trajectory(path) => Some(
            "The frames are a video, and their poses are not used. With --poses yes they are cameras".into(),
        ),
        None if path.ends_with("images.bin") => {
            Some(format!("{path} was left out. Convert COLMAP's model to text"))
        }
        None => (path.ends_with("transforms.json") || path.contains("calibParams"))
            .then(|| format!("{path} was left out: it names no depth map among these files")),
    })
}
