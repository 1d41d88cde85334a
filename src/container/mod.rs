//! The `.dlab` file and the link that can carry one. `docs/formats.md` specifies both.

pub mod link;
mod map_header;

use crate::codecs::CodedMap;
use crate::depth::{Camera, limits};
use crate::entropy::bytes::{Cursor, Put};
use crate::{Error, Result};

const MAGIC: [u8; 2] = [0xd1, 0xab];
const VERSION: u8 = 1;
/// The byte after the version is the codec's number for a lone map, and this for anything more.
const SCENE: u8 = 0;

/// The most that a file of several frames takes beside them.
pub(crate) const SEQUENCE_OVERHEAD: usize = 11;

const HAS_DEPTH: u8 = 1;
const HAS_PHOTO: u8 = 2;
const HAS_LENS: u8 = 4;

/// How a photo is coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PhotoFormat {
    Jpeg,
    Jpeg2000,
}

impl PhotoFormat {
    const ALL: [Self; 2] = [Self::Jpeg, Self::Jpeg2000];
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

/// What a file holds: one frame or more, each of one view or more.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Document {
    pub frames: Vec<Vec<CodedView>>,
}

/// Whether `bytes` begin as a `.dlab` file does.
pub fn is_dlab(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

/// The CRC-32 of PNG and ZIP, with one table: sixteen would add 15 KB to the page's first view.
fn checksum(bytes: &[u8]) -> u32 {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}

impl Document {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = vec![MAGIC[0], MAGIC[1], VERSION];
        if let Some(map) = self.lone_map() {
            map_header::write(&mut file, map);
            file.extend(&map.data);
        } else {
            file.push(SCENE);
            file.put_number(self.frames.len() as u64);
            self.frames.iter().for_each(|views| write_frame(&mut file, views));
        }
        file.extend(checksum(&file).to_le_bytes());
        file
    }

    pub fn from_bytes(file: &[u8]) -> Result<Self> {
        if !is_dlab(file) {
            return Err(Error::Unsupported("this is not a .dlab file. `depthlab encode` makes one".into()));
        }
        let (body, stored) =
            file.split_last_chunk().ok_or_else(|| Error::damaged("the file ends in its header"))?;
        if checksum(body) != u32::from_le_bytes(*stored) {
            return Err(Error::damaged("the file's checksum does not match"));
        }
        let mut cursor = Cursor(body);
        let version = cursor.take(MAGIC.len() + 1)?[MAGIC.len()];
        if version != VERSION {
            return Err(Error::Unsupported(format!(
                "the file is of version {version}, and this release reads version {VERSION}. Update depthlab"
            )));
        }
        if cursor.0.first() != Some(&SCENE) {
            let map = map_header::read(&mut cursor)?;
            let depth = Some(CodedMap { data: cursor.0.to_vec(), ..map });
            return Ok(Self { frames: vec![vec![CodedView { depth, ..CodedView::default() }]] });
        }
        cursor.byte()?;
        let count = counted("frames", cursor.number()?, limits::MAX_FRAMES)?;
        let frames = (0..count).map(|_| read_frame(&mut cursor)).collect::<Result<_>>()?;
        if cursor.0.is_empty() {
            Ok(Self { frames })
        } else {
            Err(Error::damaged("bytes follow the last frame"))
        }
    }

    /// The map, if there is nothing else to store.
    fn lone_map(&self) -> Option<&CodedMap> {
        let [views] = self.frames.as_slice() else { return None };
        let [view] = views.as_slice() else { return None };
        view.depth.as_ref().filter(|_| view.photo.is_none() && view.camera == Camera::default())
    }
}

fn counted(what: &str, count: usize, most: usize) -> Result<usize> {
    let fault = || Error::damaged(format!("the file claims {count} {what}, where 1 to {most} are allowed"));
    (1..=most).contains(&count).then_some(count).ok_or_else(fault)
}

/// The most bytes that go to anything but the maps' data, when `views` with empty data grow to fill `budget`.
/// If they are `alone` in their file, its own header counts too.
pub(crate) fn header_bytes(views: &[CodedView], alone: bool, budget: usize) -> usize {
    let document = Document { frames: vec![views.to_vec()] };
    // A length field grows by a byte for every seven bits.
    let growth = views.len() * (budget.max(1).ilog2() as usize / 7);
    match (alone, document.lone_map()) {
        (true, Some(_)) => document.to_bytes().len(),
        (true, None) => document.to_bytes().len() + growth,
        (false, _) => frame_bytes(views) + growth,
    }
}

/// The bytes that one frame takes in a file of several.
pub(crate) fn frame_bytes(views: &[CodedView]) -> usize {
    let mut bytes = Vec::new();
    write_frame(&mut bytes, views);
    bytes.len()
}

fn write_frame(file: &mut Vec<u8>, views: &[CodedView]) {
    file.push(views.len() as u8);
    views.iter().for_each(|view| view.write(file));
}

fn read_frame(cursor: &mut Cursor) -> Result<Vec<CodedView>> {
    let count = counted("views", cursor.byte()?.into(), limits::MAX_VIEWS)?;
    let views = (0..count).map(|_| CodedView::read(cursor)).collect::<Result<Vec<_>>>()?;
    limits::check_scene(views.iter().map(CodedView::pixels))?;
    if views.iter().all(|view| view.depth.is_none()) {
        return Err(Error::damaged("a frame holds no depth map"));
    }
    Ok(views)
}

impl CodedView {
    /// The pixels of its map and its photo together.
    pub fn pixels(&self) -> usize {
        self.depth.as_ref().map_or(0, |map| map.info.pixels())
            + self.photo.as_ref().map_or(0, |photo| photo.size.0 * photo.size.1)
    }

    fn write(&self, file: &mut Vec<u8>) {
        let camera = self.camera;
        let has_lens = camera != Camera::at(camera.position);
        let flag = |set: bool, flag: u8| if set { flag } else { 0 };
        file.push(
            flag(self.depth.is_some(), HAS_DEPTH)
                | flag(self.photo.is_some(), HAS_PHOTO)
                | flag(has_lens, HAS_LENS),
        );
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

    fn read(cursor: &mut Cursor) -> Result<Self> {
        let flags = cursor.byte()?;
        let mut view = Self { camera: Camera::at(cursor.f32()?), ..Self::default() };
        if flags & HAS_LENS != 0 {
            view.camera.focal = Some(cursor.f32()?).filter(|&focal| focal != 0.0);
            view.camera.disparity_offset = cursor.f32()?;
        }
        if flags > HAS_DEPTH | HAS_PHOTO | HAS_LENS || !view.camera.is_sound() {
            return Err(Error::damaged("a view's header makes no sense"));
        }
        if flags & HAS_DEPTH != 0 {
            let map = map_header::read(cursor)?;
            view.depth = Some(CodedMap { data: cursor.block()?.to_vec(), ..map });
        }
        if flags & HAS_PHOTO != 0 {
            let format = *PhotoFormat::ALL.get(usize::from(cursor.byte()?)).ok_or_else(|| {
                Error::Unsupported("a photo is in a format that this release lacks. Update depthlab".into())
            })?;
            let size = (cursor.number()?, cursor.number()?);
            limits::check_size("the photo", size.0, size.1)?;
            view.photo = Some(CodedPhoto { format, size, data: cursor.block()?.to_vec() });
        }
        Ok(view)
    }
}
