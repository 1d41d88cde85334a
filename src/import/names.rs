//! Which file is what: photo or depth, of which camera and of which frame.

use serde::{Deserialize, Serialize};

/// What a file is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Role {
    /// A depth map.
    Depth,
    /// A photo.
    Photo,
    /// A Middlebury `calib.txt`.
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
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Looks {
    Depth,
    Photo,
    Other,
}

const DEPTH_WORDS: [&str; 6] = ["depth", "depthmap", "depths", "disp", "disparity", "truedisp"];
const PHOTO_WORDS: [&str; 10] =
    ["rgb", "color", "colour", "photo", "image", "images", "img", "im", "view", "col"];
/// The camera numbers of the left and right view in Middlebury's sets of 2014, 2005-2006 and 2001-2003.
const MIDDLEBURY_PAIRS: [(f32, f32); 3] = [(0.0, 1.0), (1.0, 5.0), (2.0, 6.0)];

/// A file name in lower case, without its extension.
struct Name {
    index: usize,
    folder: String,
    stem: String,
}

impl Name {
    fn new(index: usize, path: &str) -> Self {
        let path = path.to_lowercase();
        let mut parts = path.rsplit(['/', '\\']);
        let file = parts.next().unwrap_or_default();
        let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem).into();
        Self { index, stem, folder: parts.next().unwrap_or_default().into() }
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.stem.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty())
    }

    /// The role that the name gives away, if any.
    fn role(&self) -> Option<Role> {
        if self.stem.starts_with("mask") && self.stem.ends_with("nocc") {
            Some(Role::Unused)
        } else if self.words().any(|word| DEPTH_WORDS.contains(&word))
            || DEPTH_WORDS.contains(&self.folder.as_str())
        {
            Some(Role::Depth)
        } else {
            PHOTO_WORDS.contains(&self.folder.as_str()).then_some(Role::Photo)
        }
    }

    /// The camera's number in names such as `im2`, `disp0GT`, `scene1.row3.col4` and `left`.
    fn camera(&self) -> Option<f32> {
        let last = self.stem.rsplit('.').next()?.trim_end_matches("gt");
        let number = ["im", "view", "disp", "col"].iter().find_map(|prefix| last.strip_prefix(prefix));
        let side = || self.words().find_map(|word| ["left", "right"].iter().position(|side| *side == word));
        number
            .filter(|number| number.len() == 1)
            .and_then(|number| number.parse().ok())
            .or_else(side)
            .map(|n| n as f32)
    }

    /// The name without the words that tell depth from photo.
    fn subject(&self) -> String {
        let parts = self.stem.split(|c: char| !c.is_alphanumeric());
        parts.filter(|part| !DEPTH_WORDS.contains(part) && !PHOTO_WORDS.contains(part)).collect()
    }
}

/// Whether the file at `path` calls itself a disparity map.
pub fn names_disparity(path: &str) -> bool {
    Name::new(0, path).words().any(|word| word.contains("disp"))
}

/// Gives each of `paths` its place. `looks(index, closely)` is asked about the content: unless `closely`, all
/// that matters is whether the file is a picture at all.
pub fn assign(paths: &[&str], mut looks: impl FnMut(usize, bool) -> Looks) -> Vec<Assignment> {
    let mut names: Vec<Name> = paths.iter().enumerate().map(|(index, path)| Name::new(index, path)).collect();
    names.sort_by(|a, b| natord::compare_ignore_case(paths[a.index], paths[b.index]));
    let mut places = vec![Assignment::default(); paths.len()];
    let depth_is_named = names.iter().any(|name| name.role() == Some(Role::Depth));
    let (mut depths, mut photos) = (Vec::new(), Vec::new());
    for name in &names {
        let is_camera = name.camera().is_some() && name.words().any(|word| PHOTO_WORDS.contains(&word));
        let named = name.role().or((is_camera && paths.len() > 1).then_some(Role::Photo));
        match (named, looks(name.index, named.is_none())) {
            (_, Looks::Other) if name.stem == "calib" => places[name.index].role = Role::Calibration,
            (_, Looks::Other) | (Some(Role::Unused), _) => {}
            (Some(Role::Depth), _) => depths.push(name),
            (None, Looks::Depth)
                if !depth_is_named || photos.iter().any(|photo: &&Name| photo.stem == name.stem) =>
            {
                depths.push(name)
            }
            _ => photos.push(name),
        }
    }
    let mut place = |name: &Name, role, position, frame| {
        let wanted = Assignment { role, position, frame };
        if !places.contains(&wanted) {
            places[name.index] = wanted;
        }
    };
    if let Some((left, right)) = rig(&depths, &photos) {
        for (names, role) in [(&depths, Role::Depth), (&photos, Role::Photo)] {
            for (name, camera) in names.iter().filter_map(|name| Some((name, name.camera()?))) {
                place(name, role, (camera - left) / (right - left), 0);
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

/// The numbers of the cameras at positions 0 and 1, if the names are those of cameras in a row.
fn rig(depths: &[&Name], photos: &[&Name]) -> Option<(f32, f32)> {
    let cameras = |names: &[&Name]| {
        let mut cameras: Vec<f32> = names.iter().filter_map(|name| name.camera()).collect();
        cameras.sort_by(f32::total_cmp);
        cameras.dedup();
        cameras
    };
    let (with_depth, with_photo) = (cameras(depths), cameras(photos));
    match (with_depth.as_slice(), with_photo.as_slice()) {
        (&[left, right], _) => Some((left, right)),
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
    fn pairs_and_sequences() {
        assert_eq!(places("x.jpg X_Depth.PNG"), "p0@0 d0@0");
        assert_eq!(places("a.png b.jpg"), "d0@0 p0@0");
        assert_eq!(places("robot.jpg robot_depthmap.png hot.jpg hot_depthmap.png"), "- - p0@0 d0@0");
        assert_eq!(places("depth/10.png depth/9.png rgb/9.1.png rgb/10.1.png"), "d0@1 d0@0 p0@0 p0@1");
        assert_eq!(places("right.jpg left.jpg"), "p1@0 p0@0");
    }
}
