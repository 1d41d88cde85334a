//! From a `.dlab` file to scenes, and to what can be seen of its insides.

use std::borrow::Cow;
use std::io::{Read, Seek};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;

use super::{Frames, Options};
use crate::codecs::{self, CodedMap, Input, Reference, Textures, Watch};
use crate::container::{CodedFrame, CodedView, Document, PhotoFormat, ReadOptions, Store, cameras};
use crate::depth::{DepthMap, Meaning, Photo, Scene, View};
use crate::edition::IS_DECODER;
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
pub struct CodedFile {
    store: Mutex<Store>,
    notices: Vec<String>,
    /// The frame decoded last and its maps, which the next one may be predicted from.
    reference: Mutex<Option<(usize, Vec<Reference>)>>,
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
        Self::in_memory(file, ReadOptions::default())
    }

    /// Checks the `file`, and then reads a recording's frames from it as they are asked for, so that one of any length
    /// takes the memory of a frame.
    pub fn open(file: impl Read + Seek + Send + 'static, options: &ReadOptions) -> Result<Self> {
        Store::open(Box::new(file), *options).map(|(store, notice)| Self::of(store, notice))
    }

    pub(crate) fn in_memory(file: &[u8], options: ReadOptions) -> Result<Self> {
        Document::read(file, options)
            .map(|(document, notice)| Self::of(Store::Memory(document.frames), notice))
    }

    fn of(store: Store, notice: Option<String>) -> Self {
        Self { store: store.into(), notices: notice.into_iter().collect(), reference: None.into() }
    }

    /// What the user should know, such as that the file was [recovered](ReadOptions::recover).
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Decodes one frame, from 0.
    pub fn scene(&self, frame: usize) -> Result<Scene> {
        self.watched(frame, None)
    }

    /// As [`scene`](Self::scene). A decoder that iterates shows `watch` its drafts of the first map.
    pub(crate) fn watched(&self, frame: usize, watch: Option<Watch<DepthMap>>) -> Result<Scene> {
        let (coded, before) = self.with_reference(frame)?;
        let maps = decode_maps(&coded, &before, watch)?;
        *locked(&self.reference) = (frame + 1 < self.count()).then(|| (frame, maps.clone()));
        assemble(&coded, maps)
    }

    pub(crate) fn coded(&self, frame: usize) -> Result<CodedFrame> {
        Ok(locked(&self.store).frame(frame)?.0)
    }

    /// The name of the codec of its first map.
    pub(crate) fn codec(&self) -> Result<&'static str> {
        Ok(first_map(&self.coded(0)?)?.about()?.name)
    }

    /// The names of the calibrated cameras of one frame.
    #[doc(hidden)]
    pub fn camera_names(&self, frame: usize) -> Result<Vec<String>> {
        let cameras = cameras::read(&self.coded(frame)?.cameras)?;
        Ok(cameras.iter().flat_map(|cameras| &cameras.list).map(|camera| camera.name.clone()).collect())
    }

    /// Describes each map of one frame.
    #[doc(hidden)]
    pub fn summary(&self, frame: usize) -> Result<Vec<MapSummary>> {
        let (coded, before) = self.with_reference(frame)?;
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
        coded.maps().enumerate().map(describe).collect()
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
        let (coded, before) = self.with_reference(frame)?;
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
        first_map(&coded)?.overlay(name, previous, input, at)
    }

    /// A frame, and the maps that it is predicted from: decoded from its key frame on, or from the last frame used.
    fn with_reference(&self, frame: usize) -> Result<(CodedFrame, Vec<Reference>)> {
        let (coded, key) = locked(&self.store).frame(frame)?;
        let mut reference = locked(&self.reference);
        let kept = reference.take().filter(|(done, _)| (key..frame).contains(done));
        let (next, mut maps) = kept.map_or((key, Vec::new()), |(done, maps)| (done + 1, maps));
        for earlier in next..frame {
            maps = decode_maps(&self.coded(earlier)?, &maps, None)?;
        }
        *reference = (key < frame).then(|| (frame - 1, maps.clone()));
        Ok((coded, maps))
    }
}

impl Frames for CodedFile {
    fn count(&self) -> usize {
        locked(&self.store).count()
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        self.scene(index).map(Cow::Owned)
    }

    fn frame_time(&self, index: usize) -> Result<Option<Duration>> {
        Ok(self.coded(index)?.time)
    }
}

impl std::fmt::Debug for CodedFile {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("CodedFile").field("frames", &self.count()).finish_non_exhaustive()
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn first_map(frame: &CodedFrame) -> Result<&CodedMap> {
    frame.maps().next().map(|(_, map)| map).ok_or_else(|| Error::damaged("the file holds no depth map"))
}

/// The maps of `frame`, given those of the frame `before`. `watch` sees drafts of the first.
pub(super) fn decode_maps(
    frame: &CodedFrame,
    before: &[Reference],
    watch: Option<Watch<DepthMap>>,
) -> Result<Vec<Reference>> {
    frame
        .maps()
        .enumerate()
        .map(|(at, (_, map))| map.decode(before.get(at), watch.filter(|_| at == 0)))
        .collect()
}

/// The scene of `frame`, with its decoded `maps`. The decode-only module leaves photos to the browser, and cameras out.
pub(super) fn assemble(frame: &CodedFrame, maps: Vec<Reference>) -> Result<Scene> {
    let mut maps = maps.into_iter().map(|reference| reference.map);
    let view = |coded: &CodedView| {
        let photo = match &coded.photo {
            Some(photo) if !IS_DECODER => Some(match photo.format {
                PhotoFormat::Jpeg => codecs::photo_from_jpeg(&photo.data, photo.size)?,
                PhotoFormat::Jpeg2000 => codecs::photo_from_jpeg2000(&photo.data, photo.size)?,
                PhotoFormat::Blocks => codecs::photo_from_blocks(&photo.data, photo.size)?,
            }),
            _ => None,
        };
        Ok(View { camera: coded.camera, photo, depth: coded.depth.as_ref().and_then(|_| maps.next()) })
    };
    let scene = Scene { views: frame.views.iter().map(view).collect::<Result<_>>()? };
    Ok(if IS_DECODER { scene } else { scene.with_cameras(cameras::read(&frame.cameras)?) })
}
