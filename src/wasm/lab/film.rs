//! Videos, which are too long to be held as frames. They are read a frame at a time, and coded in reels.

use std::time::Duration;

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use super::files::Files;
use super::scene::Scene;
use super::{JsResult, from_js};
use crate::container::{Document, Version};
use crate::edition::require_whole;
use crate::import::{Assignment, FirstFrame};
use crate::lab::CodedFile;

/// Reads frames in the way of one that it was shown. Call `free` when done with it.
#[wasm_bindgen]
pub struct FrameReader(FirstFrame, Vec<Assignment>);

#[wasm_bindgen]
impl FrameReader {
    /// It takes what `Scene.open` takes.
    #[wasm_bindgen(constructor)]
    pub fn new(files: &Files, places: JsValue, hints: JsValue) -> JsResult<FrameReader> {
        require_whole()?;
        let places: Vec<_> = from_js(places)?;
        Ok(Self(FirstFrame::open(files, &places, &from_js(hints)?)?, places))
    }

    /// The frame in `files`.
    pub fn read(&self, files: &Files) -> JsResult<Scene> {
        require_whole()?;
        Ok(Scene { frames: vec![self.0.next(files, &self.1, 0)?], notices: self.0.opened.notices.clone() })
    }
}

/// A `.dlab` file, whose frames decode fastest in their order. Call `free` when done with it.
#[wasm_bindgen]
pub struct Reel(CodedFile);

#[wasm_bindgen]
impl Reel {
    /// Checks `file`.
    #[wasm_bindgen(constructor)]
    pub fn new(file: &[u8]) -> JsResult<Reel> {
        Ok(Self(CodedFile::new(file)?))
    }

    /// Decodes one frame.
    pub fn frame(&self, index: usize) -> JsResult<Scene> {
        Ok(Scene { frames: vec![self.0.scene(index)?], notices: Vec::new() })
    }
}

#[wasm_bindgen]
impl Scene {
    /// Takes over the frames of a `later` scene.
    pub fn append(&mut self, later: Scene) {
        self.frames.extend(later.frames);
    }
}

/// One `.dlab` file of all the frames of `reels`, so many `per_second`.
#[wasm_bindgen(js_name = joinReels)]
pub fn join_reels(reels: Vec<Uint8Array>, per_second: f64) -> JsResult<Vec<u8>> {
    require_whole()?;
    let mut frames = Vec::new();
    for reel in reels {
        frames.extend(Document::from_bytes(&reel.to_vec())?.frames);
    }
    for (index, frame) in frames.iter_mut().enumerate() {
        frame.time = Some(Duration::from_micros((1e6 * index as f64 / per_second) as u64));
    }
    Ok(Document { version: Version::Records, frames }.to_bytes()?)
}
