//! Scenes, and the jobs that are done on them.

use js_sys::Function;
use wasm_bindgen::prelude::*;
use web_sys::ImageData;

use super::files::Files;
use super::transfer::SceneData;
use super::{JsResult, from_js, to_image, to_js};
use crate::formats::{Assignment, Hints};
use crate::{depth, lab, render, samples};

/// A scene in wasm memory, and what the user should know about how it was read. Call `free` when done with it.
#[wasm_bindgen]
pub struct Scene(pub(super) depth::Scene, Vec<String>);

/// A `.dlab` file, and what the user should know about it. Call `free` when done with it.
#[wasm_bindgen(getter_with_clone)]
pub struct Encoded {
    /// The file.
    pub file: Vec<u8>,
    /// Warnings, such as a size that could not be reached.
    pub notices: Vec<String>,
}

/// Passes the share done on to `listener`. One that throws is no reason to stop coding.
fn reporter(listener: Option<Function>) -> impl Fn(f32) {
    move |share| drop(listener.as_ref().map(|call| call.call1(&JsValue::NULL, &share.into())))
}

impl From<depth::Scene> for Scene {
    fn from(scene: depth::Scene) -> Self {
        Self(scene, Vec::new())
    }
}

#[wasm_bindgen]
impl Scene {
    /// Ray-traces the built-in scene `name`, at its own width unless another is given.
    pub fn sample(name: &str, width: Option<usize>) -> JsResult<Scene> {
        let unknown = || JsError::new(&format!("there is no built-in scene \"{name}\". Choose another"));
        Ok(samples::find(name).ok_or_else(unknown)?.scene(0, width.unwrap_or(samples::WIDTH)).into())
    }

    /// Reads `files`, each in the place given for it: see `Files.assign`.
    pub fn open(files: &Files, places: JsValue) -> JsResult<Scene> {
        let opened = lab::open(files, &from_js::<Vec<Assignment>>(places)?, 0, &Hints::default())?;
        Ok(Self(opened.scene, opened.notices))
    }

    /// Decodes a `.dlab` file.
    pub fn decode(file: &[u8]) -> JsResult<Scene> {
        Ok(lab::decode(file)?.into())
    }

    /// The scene that `toData` described.
    #[wasm_bindgen(js_name = fromData)]
    pub fn from_data(data: JsValue) -> JsResult<Scene> {
        Ok(from_js::<SceneData>(data)?.read()?.into())
    }

    /// A copy as plain data, which outlives this object and can be sent to another worker.
    #[wasm_bindgen(js_name = toData)]
    pub fn to_data(&self) -> JsResult<JsValue> {
        to_js(&SceneData::new(&self.0))
    }

    /// What was guessed or changed in reading it.
    pub fn notices(&self) -> Vec<String> {
        self.1.clone()
    }

    /// Takes near for far and far for near.
    #[wasm_bindgen(js_name = swapNearAndFar)]
    pub fn swap_near_and_far(&mut self) -> JsResult<()> {
        Ok(lab::swap_near_and_far(&mut self.0)?)
    }

    /// Codes its depth. `progress` is called with the share done.
    pub fn encode(&self, options: JsValue, progress: Option<Function>) -> JsResult<Encoded> {
        let encoded = lab::encode(&self.0, &from_js(options)?, &reporter(progress))?;
        Ok(Encoded { file: encoded.bytes, notices: encoded.notices })
    }

    /// Estimates depth from its photos, and codes it together with one of them.
    pub fn estimate(&self, options: JsValue, progress: Option<Function>) -> JsResult<Encoded> {
        let mut estimated = lab::estimate(&self.0, &from_js(options)?, &reporter(progress))?;
        let share = 100 * estimated.depth_bytes / estimated.bytes.len();
        estimated.notices.insert(0, format!("the depth was estimated from the photos, and takes {share} % of the file"));
        Ok(Encoded { file: estimated.bytes, notices: estimated.notices })
    }

    /// Whether it has several photos and no depth, so that depth is to be estimated.
    #[wasm_bindgen(js_name = wantsEstimate)]
    pub fn wants_estimate(&self) -> bool {
        self.0.views.len() > 1 && self.0.depth_views().next().is_none()
    }

    /// Scores `decoded`, which came from a file of `bytes` bytes, against this scene.
    pub fn score(&self, decoded: &Scene, bytes: usize) -> JsResult<JsValue> {
        to_js(&lab::score(&self.0, &decoded.0, bytes)?)
    }

    /// The `file` made of this scene, with its photos added at a `quality` from 0 to 100.
    #[wasm_bindgen(js_name = addPhotosTo)]
    pub fn add_photos_to(&self, file: &[u8], quality: f64, max_pixels: usize) -> JsResult<Vec<u8>> {
        Ok(lab::with_photos(file, &self.0, quality, max_pixels)?)
    }

    /// The first depth map in the false colours that suit `reference`, no side longer than `max_side`.
    #[wasm_bindgen(js_name = depthPicture)]
    pub fn depth_picture(&self, reference: &Scene, max_side: usize) -> JsResult<ImageData> {
        let map = self.first_map()?;
        let (width, height) = map.size();
        let scale = (max_side as f64 / width.max(height) as f64).min(1.0);
        let side = |side: usize| ((side as f64 * scale).round() as usize).max(1);
        to_image(&render::colourise(&map.resized(side(width), side(height)), reference.first_map()?))
    }

    /// The codec's overlay `name` for the `file` that `options` made of this scene. An overlay about one point
    /// shows the middle of the map.
    pub fn overlay(&self, file: &[u8], options: JsValue, name: &str) -> JsResult<ImageData> {
        let (width, height) = self.first_map()?.size();
        let origin = Some((&self.0, &from_js(options)?));
        to_image(&lab::CodedFile::new(file)?.overlay(name, origin, (width / 2, height / 2))?)
    }

    fn first_map(&self) -> JsResult<&depth::DepthMap> {
        let first = self.0.depth_views().next().map(|(_, map)| map);
        first.ok_or_else(|| {
            JsError::new("there is a photo here, but no depth map. Add its depth map, or a second photo from beside it")
        })
    }
}
