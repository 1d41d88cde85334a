//! Which file is what: photo or depth, of which camera and of which frame.

use serde::{Deserialize, Serialize};

use super::name::{BY_PRODUCTS, Name};
use super::texture::Texture;

/// What a file is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Role {
    /// A depth map.
    Depth,
    /// A photo.
    Photo,
    /// A Middlebury `calib.txt`, or part of a rig's calibration.
    Calibration,
    /// Nothing.
    #[default]
    Unused,
}

/// A file's place in a scene.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Assignment {
    /// What it is.
    pub role: Role,
    /// Where its camera stands: 0 is the left one, 1 the right.
    pub position: f32,
    /// Which frame it belongs to, from 0.
    pub frame: usize,
}

/// What a file's content suggests.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Looks {
    Depth,
    /// Depth, unless another file is more like it.
    Grey(Texture),
    Photo,
    Other,
}

/// The camera numbers of the left and right view in Middlebury's sets of 2014, 2005-2006 and 2001-2003.
const MIDDLEBURY_PAIRS: [(f32, f32); 3] = [(0.0, 1.0), (1.0, 5.0), (2.0, 6.0)];

/// The names of `paths` in their natural order, but for confidences, masks and the like beside something else.
fn wanted(paths: &[&str]) -> Vec<Name> {
    let mut names: Vec<Name> = paths.iter().enumerate().map(|(index, path)| Name::new(index, path)).collect();
    names.sort_by(|a, b| natord::compare_ignore_case(paths[a.index], paths[b.index]));
    let depth_is_named = names.iter().any(Name::says_depth);
    // A word that all depth files have, as in `mask.jpg` and `mask_depth.png`, tells what the scene shows.
    let depths = || names.iter().filter(|name| name.says_depth() || !depth_is_named);
    let by_products: Vec<_> =
        BY_PRODUCTS.into_iter().filter(|word| !depths().all(|name| name.mentions(word))).collect();
    names.retain(|name| !by_products.iter().any(|word| name.is_called(word)));
    names
}

/// Whether `paths` could all be frames: their names tell of no second camera, and of no masks or confidences.
pub fn may_be_frames(paths: &[&str]) -> bool {
    let names = wanted(paths);
    names.len() == paths.len() && names.windows(2).all(|pair| pair[0].rig_camera == pair[1].rig_camera)
}

/// Gives each of `paths` its place. `looks(index, closely)` is asked about the content: unless `closely`, all
/// that matters is whether the file is a picture at all.
pub fn assign(paths: &[&str], mut looks: impl FnMut(usize, bool) -> Looks) -> Vec<Assignment> {
    let (names, mut places) = (wanted(paths), vec![Assignment::default(); paths.len()]);
    let depth_is_named = names.iter().any(|name| name.role() == Some(Role::Depth));
    let (mut depths, mut photos) = (Vec::new(), Vec::new());
    let mut textures = vec![Texture::default(); paths.len()];
    for name in &names {
        let named = name.role().or((name.is_photo_of_row() && paths.len() > 1).then_some(Role::Photo));
        let has_twin =
            photos.iter().any(|photo: &&Name| photo.stem == name.stem && photo.folder == name.folder);
        // Beside named depth a picture is a photo whatever it shows, and a large one is slow to look at.
        let is_photo = depth_is_named
            && !has_twin
            && ["jpg", "jpeg", "png"].contains(&&*super::headerless::split_extension(paths[name.index]).1);
        let looks = looks(name.index, named.is_none() && !is_photo);
        if let Looks::Grey(texture) = looks {
            textures[name.index] = texture;
        }
        match (named, looks) {
            (_, Looks::Other) if name.stem == "calib" => places[name.index].role = Role::Calibration,
            (_, Looks::Other) | (Some(Role::Unused), _) => {}
            (Some(Role::Depth), _) => depths.push(name),
            (None, Looks::Depth | Looks::Grey(_)) if !depth_is_named || has_twin => depths.push(name),
            _ => photos.push(name),
        }
    }
    if photos.is_empty() {
        (depths, photos) = without_grey_photos(depths, &textures);
    }
    let mut place =
        |name: &Name, role, position, frame| places[name.index] = Assignment { role, position, frame };
    if let Some((left, right)) = rig(&depths, &photos) {
        let (depths, photos) = (by_camera(&depths), by_camera(&photos));
        let first = depths.first().map_or(&[][..], |(_, names)| names);
        let is_whole =
            |frame: &usize| depths.iter().all(|(_, names)| at_once(first, *frame, names).is_some());
        let frames: Vec<_> = (0..first.len()).filter(is_whole).collect();
        for (cameras, role) in [(&depths, Role::Depth), (&photos, Role::Photo)] {
            for (camera, names) in cameras {
                let found: Option<Vec<_>> =
                    frames.iter().map(|&frame| at_once(first, frame, names)).collect();
                let lone = if frames.len() < 2 { &names[..1] } else { &[] };
                let found = found.filter(|found| !found.is_empty()).unwrap_or(lone.into());
                for (frame, name) in found.into_iter().enumerate() {
                    place(name, role, (camera - left) / (right - left), frame);
                }
            }
        }
    } else if depths.is_empty() {
        for (at, name) in photos.iter().enumerate() {
            place(name, Role::Photo, at as f32 / (photos.len() - 1).max(1) as f32, 0);
        }
    } else {
        depths.truncate(if is_sequence(&depths) { depths.len() } else { 1 });
        let in_step = depths.len() == photos.len();
        for (frame, depth) in depths.iter().enumerate() {
            place(depth, Role::Depth, 0.0, frame);
            if let Some(photo) = if in_step { Some(photos[frame]) } else { namesake(depth, &photos) } {
                place(photo, Role::Photo, 0.0, frame);
            }
        }
    }
    places
}

/// Parts grey pictures into depth and photos, if they are two files or two series and one is more like a photo.
fn without_grey_photos<'a>(greys: Vec<&'a Name>, textures: &[Texture]) -> (Vec<&'a Name>, Vec<&'a Name>) {
    let is_like = |a: &Name, b: &Name| a.index == b.index || (greys.len() > 2 && a.is_in_series_of(b));
    let (one, other): (Vec<&Name>, Vec<&Name>) =
        greys.iter().copied().partition(|name| is_like(name, greys[0]));
    let is_photo_of = |photo: &Name, depth: &Name| match (photo.says_photo(), depth.says_photo()) {
        (true, false) => true,
        (false, true) => false,
        _ => textures[photo.index].is_photo_beside(textures[depth.index]),
    };
    match (one.first(), other.first()) {
        (_, Some(b)) if !other.iter().all(|name| is_like(name, b)) => (greys, Vec::new()),
        (Some(a), Some(b)) if is_photo_of(a, b) => (other, one),
        (Some(a), Some(b)) if is_photo_of(b, a) => (one, other),
        _ => (greys, Vec::new()),
    }
}

/// The frames of each camera that `names` tell of, from left to right.
fn by_camera<'a>(names: &[&'a Name]) -> Vec<(f32, Vec<&'a Name>)> {
    let mut names: Vec<_> = names.iter().filter_map(|&name| Some((name.camera()?, name))).collect();
    names.sort_by(|a, b| a.0.total_cmp(&b.0));
    let frames = |files: &[(f32, &'a Name)]| {
        let mut frames: Vec<_> = files.iter().map(|file| file.1).collect();
        frames.truncate(if is_sequence(&frames) { frames.len() } else { 1 });
        (files[0].0, frames)
    };
    names.chunk_by(|a, b| a.0 == b.0).map(frames).collect()
}

/// The one of `others` that was taken with `frame` of `first`: by order if they are as many, else by its numbers.
fn at_once<'a>(first: &[&Name], frame: usize, others: &[&'a Name]) -> Option<&'a Name> {
    if first.len() == others.len() {
        return Some(others[frame]);
    }
    let found = others.binary_search_by(|other| natord::compare(&other.numbers, &first[frame].numbers));
    found.ok().map(|at| others[at])
}

/// The numbers of the cameras at positions 0 and 1, if the names are those of cameras in a row.
fn rig(depths: &[&Name], photos: &[&Name]) -> Option<(f32, f32)> {
    let cameras = |names| by_camera(names).into_iter().map(|(camera, _)| camera).collect::<Vec<_>>();
    let (with_depth, with_photo) = (cameras(depths), cameras(photos));
    match (with_depth.as_slice(), with_photo.as_slice()) {
        (&[left, right], _) => Some((left, right)),
        // `disp0` to `disp9` are frames.
        (&[left, .., right], _) if depths.iter().all(|name| name.rig_camera.is_some()) => Some((left, right)),
        (&[only], [_, _, ..]) => {
            let is_present = |camera| camera == only || with_photo.contains(&camera);
            let pair = MIDDLEBURY_PAIRS
                .into_iter()
                .rfind(|&(l, r)| (l == only || r == only) && is_present(l) && is_present(r));
            Some(pair.unwrap_or((only, only + 1.0)))
        }
        ([], &[left, .., right]) if depths.is_empty() => Some((left, right)),
        _ => None,
    }
}

/// Frames differ in their numbers alone.
fn is_sequence(depths: &[&Name]) -> bool {
    depths.windows(2).all(|pair| pair[0].words().eq(pair[1].words()) && pair[0].stem != pair[1].stem)
}

/// The photo whose name has the longest beginning in common with the depth map's.
fn namesake<'a>(depth: &Name, photos: &[&'a Name]) -> Option<&'a Name> {
    let subject = depth.subject();
    let likeness = |other: String| {
        (other == subject, other.bytes().zip(subject.bytes()).take_while(|(a, b)| a == b).count())
    };
    photos.iter().rev().copied().max_by_key(|photo| likeness(photo.subject()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The places of `paths`, as `d` or `p`, position and frame. Names ending in `.jpg` look like photos.
    fn places(paths: &str) -> String {
        let paths: Vec<_> = paths.split(' ').collect();
        let looks = |index: usize, _| match paths[index].rsplit('.').next() {
            Some("txt") => Looks::Other,
            Some("jpg") => Looks::Photo,
            _ => Looks::Depth,
        };
        let describe = |place: Assignment| match place.role {
            Role::Depth => format!("d{}@{}", place.position, place.frame),
            Role::Photo => format!("p{}@{}", place.position, place.frame),
            Role::Calibration => "c".into(),
            Role::Unused => "-".into(),
        };
        assign(&paths, looks).into_iter().map(describe).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn middlebury_folders_of_every_year() {
        assert_eq!(
            places("im6.png disp2.png im2.png disp6.png im4.png im0.png"),
            "p1@0 d0@0 p0@0 d1@0 p0.5@0 p-0.5@0"
        );
        assert_eq!(places("view1.png view5.png disp5.png dmin.txt"), "p0@0 p1@0 d1@0 -");
        assert_eq!(places("im0.png im1.png disp0GT.pfm mask0nocc.png calib.txt"), "p0@0 p1@0 d0@0 - c");
        assert_eq!(places("s.col2.png s.col3.png s.col3.ppm truedisp.col3.pgm"), "p-1@0 p0@0 - d0@0");
    }

    #[test]
    fn by_products_are_neither_depth_nor_photo() {
        assert_eq!(places("confidence/0.png confidence/1.png depth/0.png depth/1.png"), "- - d0@0 d0@1");
        assert_eq!(places("a_conf.png a_depth.png a_depth_mask.png a_normals.jpg z.jpg"), "- d0@0 - - p0@0");
        assert_eq!(places("a.png a_conf.png"), "d0@0 -");
        assert_eq!(places("0.png 1.png masks/0.png"), "d0@0 d0@1 -");
        assert_eq!(places("mask.jpg mask_depth.png"), "p0@0 d0@0");
        assert_eq!(places("masks/a.png masks/b.jpg"), "d0@0 p0@0");
        assert_eq!(places("confidence.png"), "d0@0");
    }

    #[test]
    fn cameras_are_not_frames() {
        assert_eq!(places("cam0.png cam1.png"), "d0@0 d1@0");
        assert_eq!(places("depth_camera_1.png depth_camera_2.png depth_camera_3.png"), "d0@0 d0.5@0 d1@0");
        for (left, right) in
            [("cam0", "cam1"), ("image_02/data", "image_03/data"), ("depth/left", "depth/right")]
        {
            let paths = format!("{left}/8.png {left}/10.png {right}/8.png {right}/10.png");
            assert_eq!(places(&paths), "d0@0 d0@1 d1@0 d1@1", "{paths}");
            assert!(!may_be_frames(&paths.split(' ').collect::<Vec<_>>()));
        }
        assert_eq!(
            places("cam0/depth/1.png cam0/rgb/1.png cam1/depth/1.png cam1/rgb/1.png"),
            "d0@0 p0@0 d1@0 p1@0"
        );
        assert_eq!(places("d-cam0-f0.png d-cam0-f1.png d-cam1-f1.png c-cam2-f1.jpg"), "- d0@0 d1@0 p2@0");
        assert_eq!(places("cam0/1.png cam0/2.png"), "d0@0 d0@1");
        assert_eq!(places("image_01.png image_02.png image_03.png"), "d0@0 d0@1 d0@2");
        assert_eq!(places("disp0.png disp1.png disp2.png"), "d0@0 d0@1 d0@2");
    }

    #[test]
    fn pairs_and_sequences() {
        assert_eq!(places("x.jpg X_Depth.PNG"), "p0@0 d0@0");
        assert_eq!(places("a.png b.jpg"), "d0@0 p0@0");
        assert_eq!(places("distance.jpg distance_depth.png"), "p0@0 d0@0");
        assert_eq!(places("robot.jpg robot_depthmap.png hot.jpg hot_depthmap.png"), "- - p0@0 d0@0");
        assert_eq!(places("depth/10.png depth/9.png rgb/9.1.png rgb/10.1.png"), "d0@1 d0@0 p0@0 p0@1");
        assert_eq!(places("right.jpg left.jpg"), "p1@0 p0@0");
    }
}
