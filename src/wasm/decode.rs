//! Decoding for the npm package. It is all that the decode-only module holds.

use js_sys::{Float64Array, Uint8Array};
use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::preserve;
use wasm_bindgen::prelude::*;

use super::{JsResult, to_js};
use crate::container::{CodedFrame, PhotoFormat, ReadOptions};
use crate::depth::{Frames, Limits, Meaning, Photo, Scene};
use crate::edition::IS_DECODER;
use crate::lab::{CodedFile, StreamReader};

/// `Picture` of `js/types.ts`.
#[derive(Serialize, Deserialize)]
pub struct PhotoData {
    pub width: usize,
    pub height: usize,
    #[serde(with = "preserve")]
    pub rgba: Uint8Array,
}

impl PhotoData {
    pub fn new(photo: &Photo) -> Self {
        Self { width: photo.width(), height: photo.height(), rgba: photo.bytes().into() }
    }
}

/// `DepthMap` of `js/types.ts`, with its photo: decoded, or as stored in the decode-only module.
#[derive(Serialize)]
struct MapData {
    width: usize,
    height: usize,
    #[serde(with = "preserve")]
    values: Float64Array,
    meaning: Meaning,
    position: f32,
    #[serde(skip_serializing_if = "is_left_out")]
    photo: Option<PhotoData>,
    #[serde(with = "preserve", skip_serializing_if = "JsValue::is_undefined")]
    jpeg: JsValue,
}

fn is_left_out<T>(_: &T) -> bool {
    IS_DECODER
}

fn maps(scene: &Scene, coded: &CodedFrame) -> Vec<MapData> {
    let views = scene.depth_views().zip(coded.maps());
    let data = views.map(|((view, map), (coded, _))| {
        let jpeg = coded.photo.as_ref().filter(|photo| IS_DECODER && photo.format == PhotoFormat::Jpeg);
        MapData {
            width: map.size().0,
            height: map.size().1,
            values: map.values().data().into(),
            meaning: map.info().meaning,
            position: view.camera.position,
            photo: view.photo.as_ref().map(PhotoData::new),
            jpeg: jpeg.map(|photo| Uint8Array::from(&photo.data[..])).into(),
        }
    });
    data.collect()
}

fn limits(max_pixels: Option<f64>, max_memory: Option<f64>) -> Limits {
    let max_pixels = max_pixels.map_or(Limits::default().max_pixels, |pixels| pixels as usize);
    Limits { max_pixels, max_memory: max_memory.map(|bytes| bytes as u64) }
}

/// A `.dlab` file, whose frames decode fastest in order. Call `free` when done with it.
#[wasm_bindgen]
pub struct Decoder(CodedFile);

#[wasm_bindgen]
impl Decoder {
    /// Checks `file`.
    #[wasm_bindgen(constructor)]
    pub fn new(file: &[u8], max_pixels: Option<f64>, max_memory: Option<f64>) -> JsResult<Decoder> {
        let options = ReadOptions { limits: limits(max_pixels, max_memory), ..ReadOptions::default() };
        Ok(Self(CodedFile::in_memory(file, options)?))
    }

    /// How many frames it has.
    pub fn count(&self) -> usize {
        self.0.count()
    }

    /// The maps of one `frame`.
    pub fn maps(&self, frame: usize) -> JsResult<JsValue> {
        to_js(&maps(&self.0.scene(frame)?, &self.0.coded(frame)?))
    }
}

/// Decodes a `.dlab` file as its bytes come. Call `free` when done with it.
#[wasm_bindgen]
pub struct StreamDecoder(StreamReader);

#[wasm_bindgen]
impl StreamDecoder {
    /// With `recover`, a recording that was cut off ends in a notice and not in an error.
    #[wasm_bindgen(constructor)]
    pub fn new(recover: bool, max_pixels: Option<f64>, max_memory: Option<f64>) -> StreamDecoder {
        let limits = limits(max_pixels, max_memory);
        Self(StreamReader::new(&ReadOptions { limits, recover, ..ReadOptions::default() }))
    }

    /// Adds the next bytes.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.0.feed(bytes);
    }

    /// Says that no more will come.
    pub fn end(&mut self) {
        self.0.end();
    }

    /// The next `Frame` of `js/types.ts`, if its bytes are there.
    #[wasm_bindgen(js_name = nextFrame)]
    pub fn next_frame(&mut self) -> JsResult<JsValue> {
        #[derive(Serialize)]
        struct FrameData {
            index: usize,
            time: Option<f64>,
            maps: Vec<MapData>,
        }
        to_js(&self.0.next_with_coded()?.map(|(frame, coded)| FrameData {
            index: frame.index,
            time: frame.time.map(|time| time.as_micros() as f64 / 1e6),
            maps: maps(&frame.scene, &coded),
        }))
    }

    /// What the user should know.
    pub fn notices(&self) -> Vec<String> {
        self.0.notices()
    }
}
