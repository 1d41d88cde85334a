//! From a `.dlab` file to scenes, and to what can be seen of its insides.

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

use serde::Serialize;

use super::{Frames, Options};
use crate::codecs::{self, CodedMap, Input, Textures, Watch};
use crate::container::{CodedView, Document, PhotoFormat};
use crate::depth::{DepthMap, Meaning, Photo, Scene, View};
use crate::{Error, Result};

/// Decodes a `.dlab` file, or the first frame of a sequence. [`CodedFile`] gives the others.
pub fn decode(file: &[u8]) -> Result<Scene> {
    CodedFile::new(file)?.scene(0)
}

/// A `.dlab` file whose checksum and headers are sound. Frames decode in any order, and fastest in their own.
///
/// ```
/// use depthlab::{CodedFile, DepthMap, Frames, Meaning, NoData, Options, Plane, Scene, Target};
///
/// let frame = |time: usize| {
///     let samples = Plane::from_fn(32, 32, |x, _| (x + time) as u8);
///     DepthMap::new(samples, Meaning::default(), NoData::None).map(Scene::from)
/// };
/// let frames = vec![frame(0)?, frame(1)?, frame(2)?];
/// let options = Options { target: Target::Lossless, ..Options::default() };
///
/// let file = CodedFile::new(&depthlab::encode(&frames, &options, &|_| {})?.bytes)?;
/// assert_eq!(file.count(), 3);
/// assert_eq!(file.scene(2)?, frames[2]);
/// # Ok::<(), depthlab::Error>(())
/// ```
#[derive(Debug)]
pub struct CodedFile {
    document: Document,
    /// The frame decoded last and its maps, if the next one is predicted from them.
    reference: Mutex<Option<(usize, Vec<DepthMap>)>>,
}

/// What a file says of one of its maps.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct MapSummary {
    /// The codec's name.
    pub codec: &'static str,
    /// Where its camera stands.
    pub position: f32,
    /// Columns.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// Bits a sample.
    pub bits: u8,
    /// What the values stand for.
    pub meaning: Meaning,
    /// Whether it needs the frame before.
    pub predicted: bool,
    /// The bytes of its depth, mask included.
    pub bytes: usize,
    /// The bytes of its mask.
    pub mask_bytes: usize,
    /// The bytes of its photo.
    pub photo_bytes: usize,
    /// The codec's own figures.
    pub statistics: Vec<(&'static str, f64)>,
}

impl CodedFile {
    /// Checks `file` and reads its headers.
    pub fn new(file: &[u8]) -> Result<Self> {
        Ok(Self { document: Document::from_bytes(file)?, reference: Mutex::new(None) })
    }

    /// The pixels of all its maps and photos, in all frames.
    pub(super) fn pixels(&self) -> u64 {
        self.document.frames.iter().flatten().map(|view| view.pixels() as u64).sum()
    }

    /// Decodes one frame, from 0.
    pub fn scene(&self, frame: usize) -> Result<Scene> {
        self.watched(frame, None)
    }

    /// As [`scene`](Self::scene). A decoder that iterates shows `watch` its drafts of the first map.
    pub(crate) fn watched(&self, frame: usize, watch: Option<Watch<DepthMap>>) -> Result<Scene> {
        let mut maps = self.decode_maps(frame, &self.before(frame)?, watch)?.into_iter();
        if self.is_predicted(frame + 1) {
            *self.reference.lock().unwrap_or_else(PoisonError::into_inner) =
                Some((frame, maps.as_slice().to_vec()));
        }
        let view = |coded: &CodedView| {
            let photo = coded.photo.as_ref().map(|photo| match photo.format {
                PhotoFormat::Jpeg => codecs::photo_from_jpeg(&photo.data, photo.size),
                PhotoFormat::Jpeg2000 => codecs::photo_from_jpeg2000(&photo.data, photo.size),
            });
            let depth = coded.depth.as_ref().and_then(|_| maps.next());
            Ok(View { camera: coded.camera, photo: photo.transpose()?, depth })
        };
        Ok(Scene { views: self.document.frames[frame].iter().map(view).collect::<Result<_>>()? })
    }

    /// The name of the codec of its first map.
    pub(crate) fn codec(&self) -> Result<&'static str> {
        Ok(self.first_map(0)?.about()?.name)
    }

    /// Describes each map of one frame.
    #[doc(hidden)]
    pub fn summary(&self, frame: usize) -> Result<Vec<MapSummary>> {
        let before = self.before(frame)?;
        let describe = |(at, (view, map)): (usize, (&CodedView, &CodedMap))| {
            Ok(MapSummary {
                codec: map.about()?.name,
                position: view.camera.position,
                width: map.info.width,
                height: map.info.height,
                bits: map.info.bits,
                meaning: map.info.meaning,
                predicted: map.predicted,
                bytes: map.data.len(),
                mask_bytes: map.data.len() - map.stream()?.len(),
                photo_bytes: view.photo.as_ref().map_or(0, |photo| photo.data.len()),
                statistics: map.statistics(before.get(at))?,
            })
        };
        self.maps(frame).enumerate().map(describe).collect()
    }

    /// Draws the codec's overlay `name` for the first map of `frame`. Some overlays need the `origin`: the scene and
    /// options that the frame was made from. Those about one point show the point `at`, in pixels of the map.
    #[doc(hidden)]
    pub fn overlay(
        &self,
        frame: usize,
        name: &str,
        origin: Option<(&Scene, &Options)>,
        at: (usize, usize),
    ) -> Result<Photo> {
        let before = self.before(frame)?;
        let coded = self.first_map(frame)?;
        let first = origin.and_then(|(scene, options)| {
            let index = scene.views.iter().position(|view| view.depth.is_some())?;
            Some((scene.views[index].depth.as_ref()?, Textures::of(scene, index), options.resolve().ok()?))
        });
        let previous = before.first();
        let input = first.as_ref().map(|(map, textures, settings)| Input {
            map,
            textures: textures.as_ref(),
            previous,
            settings,
        });
        coded.overlay(name, previous, input, at)
    }

    fn maps(&self, frame: usize) -> impl Iterator<Item = (&CodedView, &CodedMap)> {
        self.document
            .frames
            .get(frame)
            .into_iter()
            .flatten()
            .filter_map(|view| Some((view, view.depth.as_ref()?)))
    }

    fn first_map(&self, frame: usize) -> Result<&CodedMap> {
        self.maps(frame)
            .next()
            .map(|(_, map)| map)
            .ok_or_else(|| Error::damaged("the file holds no depth map"))
    }

    fn is_predicted(&self, frame: usize) -> bool {
        self.maps(frame).any(|(_, map)| map.predicted)
    }

    fn decode_maps(
        &self,
        frame: usize,
        before: &[DepthMap],
        watch: Option<Watch<DepthMap>>,
    ) -> Result<Vec<DepthMap>> {
        self.maps(frame)
            .enumerate()
            .map(|(at, (_, map))| map.decode(before.get(at), watch.filter(|_| at == 0)))
            .collect()
    }

    /// The maps that `frame` is predicted from, decoded from the last key frame on or from the last frame used.
    fn before(&self, frame: usize) -> Result<Vec<DepthMap>> {
        if frame >= self.count() {
            return Err(Error::Setting(format!(
                "there is no frame {frame}. The file has 0 to {}",
                self.count() - 1
            )));
        }
        let key = (0..=frame).rfind(|&frame| !self.is_predicted(frame)).unwrap_or(0);
        let mut reference = self.reference.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = reference.take().filter(|(done, _)| (key..frame).contains(done));
        let (next, mut maps) = kept.map_or((key, Vec::new()), |(done, maps)| (done + 1, maps));
        for earlier in next..frame {
            maps = self.decode_maps(earlier, &maps, None)?;
        }
        *reference = (key < frame).then(|| (frame - 1, maps.clone()));
        Ok(maps)
    }
}

impl Frames for CodedFile {
    fn count(&self) -> usize {
        self.document.frames.len()
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        self.scene(index).map(Cow::Owned)
    }
}
