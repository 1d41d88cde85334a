//! Finding a calibration of many cameras among the user's files, and each camera's pictures.

use std::collections::HashMap;

use crate::depth::limits::MAX_VIEWS;
use crate::formats::rigs::{Entry, colmap, json, mpeg, trajectory};
use crate::formats::text;
use crate::import::Files;
use crate::import::headerless::split_extension;
use crate::import::name::{BY_PRODUCTS, Name};
use crate::{Error, Result};

const POSE: &str = ".pose.txt";

/// A camera, with the files of its photos and of its depth, each frame by frame.
pub struct Found {
    pub entry: Entry,
    pub files: [Vec<usize>; 2],
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn stem(path: &str) -> &str {
    split_extension(file_name(path)).0
}

/// Whether the file at `path` may be part of such a calibration, by its name.
pub fn is_rig_file(path: &str) -> bool {
    let file = file_name(path).to_lowercase();
    let is_text = |start: &str| file.starts_with(start) && file.ends_with(".txt");
    [".json", ".cfg", POSE].iter().any(|end| file.ends_with(end))
        || ["calibparams", "cam_param", "images.", "cameras.", "groundtruth", "camera-intrinsics"]
            .into_iter()
            .any(is_text)
}

/// Whether it holds the poses of a recording.
pub fn is_trajectory(path: &str) -> bool {
    path.ends_with(POSE) || file_name(path) == "groundtruth.txt"
}

pub struct Finder<'a> {
    files: &'a dyn Files,
    paths: Vec<&'a str>,
    /// The files of each name, and those that may be photos and depth, in their natural order.
    by_name: HashMap<&'a str, Vec<usize>>,
    pictures: [Vec<Name>; 2],
    /// The calibration's own files that were read.
    pub read: Vec<usize>,
}

impl<'a> Finder<'a> {
    pub fn new(files: &'a dyn Files) -> Self {
        let (paths, mut by_name, mut pictures) =
            (files.names(), HashMap::<_, Vec<_>>::new(), [Vec::new(), Vec::new()]);
        let mut order = Vec::from_iter(0..paths.len());
        order.sort_by(|&a, &b| natord::compare(paths[a], paths[b]));
        for index in order {
            let (name, extension) = (Name::new(index, paths[index]), split_extension(paths[index]).1);
            by_name.entry(file_name(paths[index])).or_default().push(index);
            if !["txt", "json", "cfg", "md5"].contains(&&*extension)
                && !BY_PRODUCTS.iter().any(|word| name.is_called(word))
            {
                pictures[usize::from(name.says_depth() || name.folder == "depth_maps")].push(name);
            }
        }
        Self { files, paths, by_name, pictures, read: Vec::new() }
    }

    fn text(&mut self, index: usize) -> Result<String> {
        self.read.push(index);
        Ok(text::decode(&self.files.read(index)?))
    }

    /// The file that has the name in `path`, and the most of its folders. Paths are often those of another machine.
    fn named(&self, path: &str) -> Option<usize> {
        let shared = |&index: &usize| {
            let pairs = self.paths[index].rsplit(['/', '\\']).zip(path.rsplit(['/', '\\']));
            pairs.take_while(|(own, stated)| own == stated).count()
        };
        self.by_name.get(file_name(path))?.iter().copied().rev().max_by_key(shared)
    }

    /// The photos and the maps that pass a `test`.
    fn pictures(&self, test: impl Fn(&Name, &str) -> bool) -> [Vec<usize>; 2] {
        let passes = |name: &&Name| test(name, self.paths[name.index]);
        self.pictures.each_ref().map(|names| names.iter().filter(passes).map(|name| name.index).collect())
    }

    /// The camera with the files that its entry names.
    fn stated(&self, entry: Entry) -> Found {
        let mut files = entry
            .files
            .each_ref()
            .map(|path| Vec::from_iter(path.as_deref().and_then(|path| self.named(path))));
        // `images/1.png` is not `depth/1.png`.
        if files[0] == files[1] {
            let is_depth = self.pictures[1].iter().any(|name| files[1] == [name.index]);
            files[usize::from(!is_depth)].clear();
        }
        Found { entry, files }
    }

    /// The cameras of the calibration at `index`, if it is one. A recording that has more frames than a scene has
    /// views is one only if `poses` are asked for.
    pub fn cameras(&mut self, index: usize, poses: bool) -> Result<Option<Vec<Found>>> {
        let path = self.paths[index];
        let file = file_name(path).to_lowercase();
        if is_trajectory(path) && !poses && self.pictures[1].len() > MAX_VIEWS {
            return Ok(None);
        }
        let text = self.text(index)?;
        Ok(Some(if file.ends_with(".json") && json::is_calibration(&text) {
            json::read(&text)?.into_iter().map(|entry| self.of_json(entry)).collect()
        } else if let Some(list) = mpeg::camera_file(&text) {
            let lacking = || {
                Error::Mismatch(format!(
                    "its list of cameras, {}, is not among the files. Add it",
                    file_name(list)
                ))
            };
            let list = self.text(self.named(list).ok_or_else(lacking)?)?;
            mpeg::vsrs(&text, &list)?.into_iter().map(|entry| self.stated(entry)).collect()
        } else if file.starts_with("calibparams") {
            let found = |entry: Entry| {
                let files = self
                    .pictures(|name, _| name.rig_camera.is_some_and(|own| entry.name == format!("cam{own}")));
                Found { entry, files }
            };
            mpeg::microsoft(&text, path)?.into_iter().map(found).collect()
        } else if let Some(cameras) =
            self.named(&path.replace("images.txt", "cameras.txt")).filter(|_| file == "images.txt")
        {
            colmap::read(&self.text(cameras)?, &text)?
                .into_iter()
                .map(|entry| self.of_colmap(entry))
                .collect()
        } else if file == "groundtruth.txt" {
            self.of_tum(&text, path)?
        } else if file.ends_with(POSE) {
            self.of_seven_scenes()?
        } else {
            return Ok(None);
        }))
    }

    /// TMIV names no files. They are called as in `v1_depth_1920x1080_yuv420p16le.yuv`.
    fn of_json(&self, entry: Entry) -> Found {
        if entry.files != [None, None] {
            return self.stated(entry);
        }
        let is_own = |path: &str| {
            stem(path).split(['_', '-', '.']).any(|word| word == entry.name)
                || stem(path).starts_with(&format!("{}_", entry.name))
        };
        Found {
            files: self.pictures(|_, path| is_own(path)).map(|files| files.into_iter().take(1).collect()),
            entry,
        }
    }

    /// Depth is called as its photo, as in `1.png` or `1.jpg.geometric.bin`, which comes before `photometric`.
    fn of_colmap(&self, entry: Entry) -> Found {
        let start = format!("{}.", stem(&entry.name));
        let own = self.pictures(|_, path| {
            file_name(path).starts_with(&start) || stem(path).replace("_depth", ".") == start
        });
        Found { files: own.map(|files| files.into_iter().take(1).collect()), entry }
    }

    fn of_tum(&self, text: &str, path: &str) -> Result<Vec<Found>> {
        let timed =
            |name: &Name| Some((stem(self.paths[name.index]), name.stem.parse::<f64>().ok()?, name.index));
        let [photos, maps] =
            self.pictures.each_ref().map(|names| Vec::from_iter(names.iter().filter_map(timed)));
        let entries = trajectory::tum(text, path, &Vec::from_iter(maps.iter().map(|map| (map.0, map.1))))?;
        let found = |entry: Entry| {
            let &(_, time, map) = maps.iter().find(|map| map.0 == entry.name)?;
            let photos = photos.iter().map(|photo| ((photo.1 - time).abs(), photo.2));
            let photo = photos
                .filter(|photo| photo.0 <= trajectory::SAME_TIME / 2.0)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            Some(Found { entry, files: [Vec::from_iter(photo.map(|photo| photo.1)), vec![map]] })
        };
        Ok(entries.into_iter().filter_map(found).collect())
    }

    fn of_seven_scenes(&mut self) -> Result<Vec<Found>> {
        let intrinsics = self.named("camera-intrinsics.txt").map(|index| self.text(index)).transpose()?;
        let mut poses = Vec::from_iter(
            self.paths.iter().enumerate().filter_map(|(index, path)| Some((index, path.strip_suffix(POSE)?))),
        );
        poses.sort_by(|a, b| natord::compare(a.1, b.1));
        let found = |(index, start): (usize, &str)| {
            let entry = trajectory::seven_scenes(file_name(start), &self.text(index)?, intrinsics.as_deref());
            let files =
                self.pictures(|_, path| path.strip_prefix(start).is_some_and(|rest| rest.starts_with('.')));
            let files = files.map(|files| files.into_iter().take(1).collect());
            Ok(Found { entry: entry.map_err(|fault| fault.in_file(self.paths[index]))?, files })
        };
        poses.into_iter().take(crate::depth::MAX_CAMERAS).map(found).collect()
    }
}
