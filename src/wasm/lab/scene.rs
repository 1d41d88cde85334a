//! Scenes, and the jobs that are done on them.

use js_sys::Function;
use wasm_bindgen::prelude::*;
use web_sys::ImageData;

use super::files::Files;
use super::transfer::SceneData;
use super::{Fault, JsResult, from_js, to_image, to_js};
use crate::depth::{self, DepthMap};
use crate::edition::require_whole;
use crate::import::{self, Assignment, Hints};
use crate::lab::{self, Frames};
use crate::{render, samples};

/// The most pixels, of maps and photos, in all the frames of a sequence. The page keeps them all in memory.
const MOST_SEQUENCE_PIXELS: usize = 100_000_000;

/// A smaller frame counts as this many pixels, for what it takes beside them.
const LEAST_FRAME_PIXELS: usize = 1000;

/// A scene of one frame or more in wasm memory. Call `free` when done with it.
#[wasm_bindgen]
pub struct Scene {
    pub(super) frames: Vec<depth::Scene>,
    pub(super) notices: Vec<String>,
}

/// A `.dlab` file, and what the user should know about it. Call `free` when done with it.
#[wasm_bindgen(getter_with_clone)]
pub struct Encoded {
    /// The file.
    pub file: Vec<u8>,
    /// Warnings, such as a size that could not be reached.
    pub notices: Vec<String>,
}

/// Passes a value on to `listener`. One that throws is no reason to stop working.
pub(super) fn reporter<T: Into<JsValue>>(listener: Option<Function>) -> impl Fn(T) {
    move |value| drop(listener.as_ref().map(|call| call.call1(&JsValue::NULL, &value.into())))
}

/// `map` in the false colours that suit `reference`, no side longer than `max_side`.
fn picture(map: &DepthMap, reference: &DepthMap, max_side: usize) -> JsResult<ImageData> {
    let (width, height) = map.size();
    let scale = (max_side as f64 / width.max(height) as f64).min(1.0);
    let side = |side: usize| ((side as f64 * scale).round() as usize).max(1);
    to_image(&render::colourise(&map.resized(side(width), side(height)), reference))
}

impl Scene {
    /// Brings `count` frames into memory, if the first shows that they will fit.
    fn load(
        count: usize,
        progress: Option<Function>,
        frame: impl Fn(usize) -> crate::Result<depth::Scene>,
    ) -> JsResult<Self> {
        let (report, mut frames) = (reporter(progress), Vec::new());
        for index in 0..count {
            let scene = frame(index)?;
            let fit = MOST_SEQUENCE_PIXELS / scene.pixels().max(LEAST_FRAME_PIXELS);
            if count > fit.max(1) {
                let advice = "Open fewer, or use the command line";
                return Err(Fault::new(&format!(
                    "there are {count} frames, and the page holds {fit} of this size. {advice}"
                )));
            }
            frames.push(scene);
            report((index + 1) as f32 / count as f32);
        }
        Ok(Self { frames, notices: Vec::new() })
    }

    pub(super) fn frame(&self, index: usize) -> JsResult<&depth::Scene> {
        self.frames
            .get(index)
            .ok_or_else(|| Fault::new(&format!("there is no frame {index}. Choose an earlier one")))
    }

    pub(super) fn first_map(&self, frame: usize) -> JsResult<&DepthMap> {
        let first = self.frame(frame)?.depth_views().next().map(|(_, map)| map);
        first.ok_or_else(|| {
            Fault::new("there is a photo here, but no depth map. Add its depth map, or a second photo from beside it")
        })
    }
}

#[wasm_bindgen]
impl Scene {
    /// Ray-traces the built-in scene `name`. With a `width`, it is the first frame alone, with all its views.
    pub fn sample(name: &str, width: Option<usize>, progress: Option<Function>) -> JsResult<Scene> {
        let unknown = || Fault::new(&format!("there is no built-in scene \"{name}\". Choose another"));
        let sample = samples::find(name).ok_or_else(unknown)?;
        match width {
            Some(width) => Self::load(1, progress, |_| Ok(sample.scene(0, width))),
            None => Self::load(sample.frames, progress, |index| Ok(sample.frame(index)?.into_owned())),
        }
    }

    /// Reads `files`, each in the place given for it: see `Files.assign`. What `hints` leave out is guessed.
    pub fn open(files: &Files, places: JsValue, hints: Option<js_sys::Object>) -> JsResult<Scene> {
        require_whole()?;
        let places: Vec<Assignment> = from_js(places)?;
        let hints: Hints = hints.map(|hints| from_js(hints.into())).transpose()?.unwrap_or_default();
        let sequence = import::Sequence::new(files, &places, &hints)?;
        let scene = Self::load(sequence.count(), None, |index| Ok(sequence.frame(index)?.into_owned()))?;
        Ok(Self { notices: sequence.notices().to_vec(), ..scene })
    }

    /// Decodes a `.dlab` file.
    pub fn decode(file: &[u8]) -> JsResult<Scene> {
        let file = lab::CodedFile::new(file)?;
        Self::load(file.count(), None, |index| file.scene(index))
    }

    /// Decodes one `frame` of a `.dlab` file.
    #[wasm_bindgen(js_name = decodeFrame)]
    pub fn decode_frame(file: &[u8], frame: usize) -> JsResult<Scene> {
        Self::load(1, None, |_| lab::CodedFile::new(file)?.scene(frame))
    }

    /// Decodes a `file` made of this scene. A decoder that iterates shows `watch` its drafts, as `depthPicture` would.
    #[wasm_bindgen(js_name = decodeWatched)]
    pub fn decode_watched(&self, file: &[u8], max_side: usize, watch: Function) -> JsResult<Scene> {
        let (file, reference, report) =
            (lab::CodedFile::new(file)?, self.first_map(0)?, reporter(Some(watch)));
        let show = |draft: &DepthMap| picture(draft, reference, max_side).into_iter().for_each(&report);
        Self::load(file.count(), None, |index| file.watched(index, (file.count() == 1).then_some(&show)))
    }

    /// The frames that `toData` described.
    #[wasm_bindgen(js_name = fromData)]
    pub fn from_data(data: JsValue) -> JsResult<Scene> {
        let frames: Vec<SceneData> = from_js(data)?;
        Self::load(frames.len(), None, |index| frames[index].read())
    }

    /// A copy of each frame as plain data, which outlives this object and can be sent to another worker.
    #[wasm_bindgen(js_name = toData)]
    pub fn to_data(&self) -> JsResult<JsValue> {
        to_js(&self.frames.iter().map(SceneData::new).collect::<Vec<_>>())
    }

    /// Its first frame with pictures of at most `pixels`, unless it has fewer than `least` in all.
    pub fn reduced(&self, pixels: usize, least: usize) -> JsResult<Option<Scene>> {
        require_whole()?;
        let first = self.frame(0)?;
        let small = || depth::Scene { views: first.views.iter().map(|view| view.reduced(pixels)).collect() };
        Ok((first.pixels() >= least).then(|| Self { frames: vec![small()], notices: Vec::new() }))
    }

    /// What was guessed or changed in reading it.
    pub fn notices(&self) -> Vec<String> {
        self.notices.clone()
    }

    /// Takes near for far and far for near.
    #[wasm_bindgen(js_name = swapNearAndFar)]
    pub fn swap_near_and_far(&mut self) -> JsResult<()> {
        Ok(self.frames.iter_mut().try_for_each(lab::swap_near_and_far)?)
    }

    /// Codes its depth. `progress` is called with the share done.
    pub fn encode(&self, options: JsValue, progress: Option<Function>) -> JsResult<Encoded> {
        let encoded = lab::encode(&self.frames, &from_js(options)?, &reporter(progress))?;
        Ok(Encoded { file: encoded.bytes, notices: encoded.notices })
    }

    /// Estimates depth from its photos, and codes it together with one of them.
    pub fn estimate(&self, options: JsValue, progress: Option<Function>) -> JsResult<Encoded> {
        require_whole()?;
        let mut estimated = lab::estimate(self.frame(0)?, &from_js(options)?, &reporter(progress))?;
        let share = 100.0 * estimated.depth_bytes as f64 / estimated.bytes.len() as f64;
        estimated.notices.insert(
            0,
            format!("the depth was estimated from the photos, and takes {share:.0} % of the file"),
        );
        Ok(Encoded { file: estimated.bytes, notices: estimated.notices })
    }

    /// The left one of its two photos, with the depth that the matcher finds. Of more, it takes the outer two.
    pub fn matched(&self, progress: Option<Function>) -> JsResult<Scene> {
        require_whole()?;
        let mut matched = lab::matched(self.frame(0)?, &reporter(progress))?;
        matched.notices.insert(0, "The depth was estimated from the photos".into());
        Ok(Self { frames: vec![matched.scene], notices: matched.notices })
    }

    /// Whether it has several photos and no depth, so that depth is to be estimated.
    #[wasm_bindgen(js_name = wantsEstimate)]
    pub fn wants_estimate(&self) -> bool {
        self.frames.iter().all(|scene| scene.views.len() > 1 && scene.depth_views().next().is_none())
    }

    /// Scores `decoded`, which came from a file of `bytes` bytes, against this scene.
    pub fn score(&self, decoded: &Scene, bytes: usize) -> JsResult<JsValue> {
        to_js(&lab::score(&self.frames, &decoded.frames, bytes)?)
    }

    /// The `file` made of this scene, with its photos added at a `quality` from 0 to 100.
    #[wasm_bindgen(js_name = addPhotosTo)]
    pub fn add_photos_to(&self, file: &[u8], quality: f64, max_pixels: usize) -> JsResult<Vec<u8>> {
        Ok(lab::with_photos(file, &self.frames, quality, max_pixels)?)
    }

    /// The first depth map of `frame` in the false colours that suit `reference`, no side longer than `max_side`.
    #[wasm_bindgen(js_name = depthPicture)]
    pub fn depth_picture(&self, frame: usize, reference: &Scene, max_side: usize) -> JsResult<ImageData> {
        picture(self.first_map(frame)?, reference.first_map(0)?, max_side)
    }

    /// The codec's overlay `name` for `frame` of a `file` that `options` made, where this scene is that frame
    /// alone. An overlay about one point shows the one that lies these shares `across` and `down` the map.
    pub fn overlay(
        &self,
        file: &[u8],
        frame: usize,
        options: JsValue,
        name: &str,
        across: f32,
        down: f32,
    ) -> JsResult<ImageData> {
        let (width, height) = self.first_map(0)?.size();
        let at = ((across * width as f32) as usize, (down * height as f32) as usize);
        to_image(&lab::CodedFile::new(file)?.overlay(
            frame,
            name,
            Some((self.frame(0)?, &from_js(options)?)),
            at,
        )?)
    }
}
