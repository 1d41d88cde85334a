//! One coded frame: its views, each a camera with a map and a photo. Both versions of the file hold these.

use std::time::Duration;

use super::map_header;
use crate::codecs::CodedMap;
use crate::depth::{Camera, Limits, limits};
use crate::entropy::bytes::{Cursor, Put};
use crate::{Error, Result};

/// The most bytes that decoding a photo takes for each pixel: three planes of floats and their transform, or blocks.
const PHOTO_BYTES: [u64; 3] = [32, 32, 96];

const HAS_DEPTH: u8 = 1;
const HAS_PHOTO: u8 = 2;
const HAS_LENS: u8 = 4;
/// Only in the first view.
const HAS_CAMERAS: u8 = 8;

/// How a photo is coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PhotoFormat {
    Jpeg,
    Jpeg2000,
    Blocks,
}

impl PhotoFormat {
    const ALL: [Self; 3] = [Self::Jpeg, Self::Jpeg2000, Self::Blocks];
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CodedPhoto {
    pub format: PhotoFormat,
    pub size: (usize, usize),
    pub data: Vec<u8>,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct CodedView {
    pub camera: Camera,
    pub depth: Option<CodedMap>,
    pub photo: Option<CodedPhoto>,
}

/// One view or more, of which at least one has depth.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct CodedFrame {
    /// When it was taken, in whole microseconds. Only version 2 holds this.
    pub time: Option<Duration>,
    pub views: Vec<CodedView>,
    /// Its [calibrated cameras](super::cameras), or nothing.
    pub cameras: Vec<u8>,
}

impl CodedFrame {
    pub fn maps(&self) -> impl Iterator<Item = (&CodedView, &CodedMap)> {
        self.views.iter().filter_map(|view| Some((view, view.depth.as_ref()?)))
    }

    /// Whether it decodes without the frame before.
    pub fn is_key(&self) -> bool {
        self.maps().all(|(_, map)| !map.predicted)
    }

    /// Its cameras that have depth, with empty maps that are predicted.
    pub fn headers(&self) -> Self {
        let empty = |map: &CodedMap| CodedMap { predicted: true, data: Vec::new(), ..*map };
        let views = self.maps().map(|(view, map)| CodedView {
            camera: view.camera,
            depth: Some(empty(map)),
            photo: None,
        });
        Self { time: None, views: views.collect(), cameras: self.cameras.clone() }
    }

    pub(super) fn write_views(&self, file: &mut Vec<u8>) {
        file.push(self.views.len() as u8);
        self.views
            .iter()
            .enumerate()
            .for_each(|(at, view)| view.write(file, if at == 0 { &self.cameras } else { &[] }));
    }

    pub(super) fn read_views(cursor: &mut Cursor, limits: Limits) -> Result<Self> {
        let count = counted("views", cursor.byte()?.into(), limits::MAX_VIEWS)?;
        let mut cameras = Vec::new();
        let views =
            (0..count).map(|_| CodedView::read(cursor, limits, &mut cameras)).collect::<Result<_>>()?;
        Ok(Self { cameras, ..Self::checked(views, limits)? })
    }

    /// The frame of `views`, if decoding it is within `limits`.
    pub(super) fn checked(views: Vec<CodedView>, limits: Limits) -> Result<Self> {
        limits::check_scene(views.iter().map(CodedView::pixels))?;
        if views.iter().all(|view| view.depth.is_none()) {
            return Err(Error::damaged("a frame holds no depth map"));
        }
        let maps = views.iter().flat_map(|view| &view.depth).map(CodedMap::decoding_bytes);
        let photos = views.iter().flat_map(|view| &view.photo);
        let photos =
            photos.map(|photo| PHOTO_BYTES[photo.format as usize] * (photo.size.0 * photo.size.1) as u64);
        limits.check_memory("decoding a frame", maps.chain(photos).sum())?;
        Ok(Self { views, ..Self::default() })
    }
}

pub(super) fn counted(what: &str, count: usize, most: usize) -> Result<usize> {
    let fault = || Error::damaged(format!("the file claims {count} {what}, where 1 to {most} are allowed"));
    (1..=most).contains(&count).then_some(count).ok_or_else(fault)
}

impl CodedView {
    /// The pixels of its map and its photo together.
    pub fn pixels(&self) -> usize {
        self.depth.as_ref().map_or(0, |map| map.info.pixels())
            + self.photo.as_ref().map_or(0, |photo| photo.size.0 * photo.size.1)
    }

    fn write(&self, file: &mut Vec<u8>, cameras: &[u8]) {
        let camera = self.camera;
        let has_lens = camera != Camera::at(camera.position);
        let flag = |set: bool, flag: u8| if set { flag } else { 0 };
        file.push(
            flag(self.depth.is_some(), HAS_DEPTH)
                | flag(self.photo.is_some(), HAS_PHOTO)
                | flag(has_lens, HAS_LENS)
                | flag(!cameras.is_empty(), HAS_CAMERAS),
        );
        if !cameras.is_empty() {
            file.put_block(cameras);
        }
        file.put_f32(camera.position);
        if has_lens {
            file.put_f32(camera.focal.unwrap_or(0.0));
            file.put_f32(camera.disparity_offset);
        }
        if let Some(map) = &self.depth {
            map_header::write(file, map);
            file.put_block(&map.data);
        }
        if let Some(photo) = &self.photo {
            file.push(photo.format as u8);
            file.put_number(photo.size.0 as u64);
            file.put_number(photo.size.1 as u64);
            file.put_block(&photo.data);
        }
    }

    fn read(cursor: &mut Cursor, limits: Limits, cameras: &mut Vec<u8>) -> Result<Self> {
        let flags = cursor.byte()?;
        if flags >= 2 * HAS_CAMERAS {
            return Err(Error::Newer { what: "a view's flag", number: 1 << flags.ilog2() });
        }
        if flags & HAS_CAMERAS != 0 {
            *cameras = cursor.block()?.into();
        }
        let mut view = Self { camera: Camera::at(cursor.f32()?), ..Self::default() };
        if flags & HAS_LENS != 0 {
            view.camera.focal = Some(cursor.f32()?).filter(|&focal| focal != 0.0);
            view.camera.disparity_offset = cursor.f32()?;
        }
        if !view.camera.is_sound() {
            return Err(Error::damaged("a view's header makes no sense"));
        }
        if flags & HAS_DEPTH != 0 {
            let map = map_header::read(cursor, limits)?;
            view.depth = Some(CodedMap { data: cursor.block()?.to_vec(), ..map });
        }
        if flags & HAS_PHOTO != 0 {
            let format = *PhotoFormat::ALL.get(usize::from(cursor.byte()?)).ok_or_else(|| {
                Error::Unsupported("a photo is in a format that this release lacks. Update depthlab".into())
            })?;
            let size = (cursor.number()?, cursor.number()?);
            limits.check_size("the photo", size.0, size.1)?;
            view.photo = Some(CodedPhoto { format, size, data: cursor.block()?.to_vec() });
        }
        Ok(view)
    }
}
