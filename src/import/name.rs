//! What the name of one file and its folders gives away.

use super::Role;
use crate::depth::Near;

const DEPTH_WORDS: [&str; 4] = ["depth", "depthmap", "depths", "zdepth"];
const DISTANCE_WORDS: [&str; 2] = ["distance", "distances"];
const DISPARITY_WORDS: [&str; 5] = ["disp", "disparity", "disparities", "truedisp", "invdepth"];
const PHOTO_WORDS: [&str; 10] =
    ["rgb", "color", "colour", "photo", "image", "images", "img", "im", "view", "col"];
/// What sensors, networks and renderers write beside depth. An `s` may follow.
pub const BY_PRODUCTS: [&str; 14] = [
    "conf",
    "confidence",
    "uncertainty",
    "mask",
    "matte",
    "valid",
    "normal",
    "flow",
    "seg",
    "segmentation",
    "semantic",
    "label",
    "vis",
    "preview",
];
/// Units, and how many of them make a metre.
const UNITS: [(&str, f32); 6] = [
    ("mm", 1000.0),
    ("millimeters", 1000.0),
    ("millimetres", 1000.0),
    ("cm", 100.0),
    ("meters", 1.0),
    ("metres", 1.0),
];

/// A file name in lower case, without its extension.
pub struct Name {
    pub index: usize,
    /// The nearest folder that names more than a camera, without the camera.
    pub folder: String,
    pub stem: String,
    /// The camera, where a name or folder such as `cam0` or `left` leaves no doubt that it is one.
    pub rig_camera: Option<u16>,
    /// The numbers in the stem, but for the camera's.
    pub numbers: String,
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty())
}

fn is_depth_word(word: &str) -> bool {
    DEPTH_WORDS.contains(&word) || DISPARITY_WORDS.contains(&word)
}

/// The camera that `text` names, and its other words and numbers.
fn without_camera(text: &str, is_folder: bool) -> (Option<u16>, Vec<String>) {
    let characters: Vec<char> = text.chars().collect();
    let runs = characters
        .chunk_by(|a, b| (a.is_alphabetic(), a.is_numeric()) == (b.is_alphabetic(), b.is_numeric()));
    let mut parts: Vec<String> = runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect();
    let is_number = |part: &String| part.starts_with(char::is_numeric);
    let found = (0..parts.len()).find_map(|at| {
        let digits = parts.get(at + 1).filter(|digits| digits.len() <= 2);
        let number = digits.and_then(|digits| digits.parse::<u16>().ok());
        // KITTI's cameras are `image_00` to `image_03`. A file of that name alone is a frame.
        let is_kitti = is_folder || (at + 2 == parts.len() && parts[..at].last().is_some_and(is_number));
        match parts[at].as_str() {
            "left" => Some((0, at..at + 1)),
            "right" => Some((1, at..at + 1)),
            "cam" | "camera" => Some((number?, at..at + 2)),
            "image" if is_kitti => Some((number.filter(|&number| number < 4)?, at..at + 2)),
            _ => None,
        }
    });
    let camera = found.map(|(camera, range)| {
        parts.drain(range);
        camera
    });
    (camera, parts)
}

impl Name {
    pub fn new(index: usize, path: &str) -> Self {
        let path = path.to_lowercase();
        let mut parts = path.rsplit(['/', '\\']);
        let file = parts.next().unwrap_or_default();
        let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
        let (camera, mut numbers) = without_camera(stem, false);
        numbers.retain(|part| part.starts_with(char::is_numeric));
        let folders: Vec<_> = parts.take(2).map(|folder| without_camera(folder, true)).collect();
        let folder = folders.iter().map(|(_, rest)| rest.join("_")).find(|rest| !rest.is_empty());
        // A folder such as `top_left_shelf` names no camera.
        let rig_camera =
            camera.or(folders.iter().find_map(|(camera, rest)| camera.filter(|_| rest.len() < 2)));
        Self {
            index,
            folder: folder.unwrap_or_default(),
            stem: stem.into(),
            rig_camera,
            numbers: numbers.join(" "),
        }
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        words(&self.stem)
    }

    /// The role that the name gives away, if any.
    pub fn role(&self) -> Option<Role> {
        if self.stem.starts_with("mask") && self.stem.ends_with("nocc") {
            Some(Role::Unused)
        } else if self.words().any(is_depth_word) || is_depth_word(&self.folder) {
            Some(Role::Depth)
        } else {
            PHOTO_WORDS.contains(&self.folder.as_str()).then_some(Role::Photo)
        }
    }

    pub fn says_depth(&self) -> bool {
        self.role() == Some(Role::Depth) || self.says_distance()
    }

    /// A photo's title may hold the word too, so it gives no role, and must be the last.
    fn says_distance(&self) -> bool {
        let lasts = [&self.stem, &self.folder].map(|text| words(text).next_back());
        lasts.into_iter().flatten().any(|word| DISTANCE_WORDS.contains(&word))
    }

    /// Whether a word speaks for a photo. Depth files have such words too, so that alone settles nothing.
    pub fn says_photo(&self) -> bool {
        let is_photo_word = |word| PHOTO_WORDS.contains(&word) || ["ir", "infrared"].contains(&word);
        !self.says_depth() && (self.words().any(is_photo_word) || is_photo_word(&self.folder))
    }

    /// Whether it is a name such as `im2` or `left_image`.
    pub fn is_photo_of_row(&self) -> bool {
        let has_side = self.words().any(|word| ["left", "right"].contains(&word));
        (has_side || self.middlebury_camera().is_some())
            && self.words().any(|word| PHOTO_WORDS.contains(&word))
    }

    /// Whether `word` or its plural is in the name or its folder.
    pub fn mentions(&self, word: &str) -> bool {
        self.words().chain(words(&self.folder)).any(|own| own.strip_suffix('s') == Some(word) || own == word)
    }

    /// Whether `word` or its plural says what the file is, by its place in the name or its folder.
    pub fn is_called(&self, word: &str) -> bool {
        let is_word = |own: &str| own.strip_suffix('s') == Some(word) || own == word;
        let calls = |text: &str| {
            let last = words(text).rfind(|own| !["map", "maps", "left", "right", "cam"].contains(own));
            let is_other = words(text).any(|own| is_depth_word(own) || PHOTO_WORDS.contains(&own));
            last.is_some_and(is_word) || (!is_other && words(text).next().is_some_and(is_word))
        };
        calls(&self.stem) || calls(&self.folder)
    }

    /// Whether the two differ only in their numbers and cameras.
    pub fn is_in_series_of(&self, other: &Self) -> bool {
        let kind = |word: &&str| !["left", "right"].contains(word);
        self.folder == other.folder && self.words().filter(kind).eq(other.words().filter(kind))
    }

    /// Which end is near, if the name or else its folder says disparity or distance.
    pub fn near(&self) -> Option<Near> {
        let is_disparity = |word: &str| {
            (word.contains("disp") && !word.contains("displa"))
                || ["inverse", "inv", "invdepth"].contains(&word)
        };
        let is_metric = self.says_depth() && self.words().any(|word| word == "metric");
        if self.words().any(is_disparity) {
            Some(Near::Bright)
        } else if self.says_distance() || is_metric || self.units_per_metre().is_some() {
            Some(Near::Dark)
        } else {
            words(&self.folder).next().filter(|word| DISPARITY_WORDS.contains(word)).map(|_| Near::Bright)
        }
    }

    /// The unit in a name such as `depth_mm`. In `depth_35mm` it is the lens's.
    pub fn units_per_metre(&self) -> Option<f32> {
        let mut parts = self.stem.split(|c: char| !c.is_alphanumeric()).filter(|_| self.says_depth());
        parts.find_map(|part| UNITS.iter().find(|unit| unit.0 == part)).map(|unit| unit.1)
    }

    /// The camera's number in names such as `im2`, `disp0GT` and `scene1.row3.col4`.
    fn middlebury_camera(&self) -> Option<u16> {
        let last = self.stem.rsplit('.').next()?.trim_end_matches("gt");
        let number = ["im", "view", "disp", "col"].iter().find_map(|prefix| last.strip_prefix(prefix));
        number.filter(|number| number.len() == 1)?.parse().ok()
    }

    pub fn camera(&self) -> Option<f32> {
        self.middlebury_camera().or(self.rig_camera).map(f32::from)
    }

    /// The name without the words that tell depth from photo.
    pub fn subject(&self) -> String {
        let parts = self.stem.split(|c: char| !c.is_alphanumeric());
        parts.filter(|part| !is_depth_word(part) && !PHOTO_WORDS.contains(part)).collect()
    }
}
