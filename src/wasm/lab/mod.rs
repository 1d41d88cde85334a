//! All the bindings that the decode-only module lacks.

mod compare;
mod encoder;
mod export;
mod files;
mod film;
mod renderer;
mod scene;
mod transfer;
mod viewer;

use js_sys::{Uint8Array, Uint8ClampedArray};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use web_sys::ImageData;

use super::{Fault, JsResult, to_js};
use crate::codecs::{self, About};
use crate::container::{self, Document, ReadOptions, link};
use crate::depth::Photo;
use crate::{lab, samples};

#[wasm_bindgen(start)]
fn start() {
    console_error_panic_hook::set_once();
}

/// The codecs and the built-in scenes, each list with its default first.
#[wasm_bindgen]
pub fn catalogue() -> JsResult<JsValue> {
    #[derive(Serialize)]
    struct Catalogue {
        codecs: Vec<&'static About>,
        samples: Vec<Sample>,
    }
    #[derive(Serialize)]
    struct Sample {
        name: &'static str,
        title: &'static str,
    }
    let samples = samples::all().iter().map(|sample| Sample { name: sample.name, title: sample.title });
    to_js(&Catalogue { codecs: codecs::all().collect(), samples: samples.collect() })
}

/// The fragment of a link that carries `settings` and perhaps a `.dlab` file.
#[wasm_bindgen(js_name = packLink)]
pub fn pack_link(settings: &str, file: Option<Vec<u8>>) -> JsResult<String> {
    Ok(link::pack(settings, file.as_deref())?)
}

/// The `settings` and the `file`, if any, that a link's fragment carries.
#[wasm_bindgen(js_name = unpackLink)]
pub fn unpack_link(fragment: &str) -> JsResult<JsValue> {
    #[derive(Serialize)]
    struct Link {
        settings: String,
        #[serde(with = "serde_wasm_bindgen::preserve")]
        file: JsValue,
    }
    let link::Link { settings, file } = link::unpack(fragment)?;
    to_js(&Link { settings, file: file.as_deref().map(Uint8Array::from).into() })
}

/// A seed for a codec's random stream, from the system's randomness.
#[wasm_bindgen(js_name = freshSeed)]
pub fn fresh_seed() -> JsResult<u32> {
    getrandom::u32().map_err(|_| Fault::new("the browser gives no random numbers. Type a seed"))
}

/// Whether a file that begins with `start` is a `.dlab` file.
#[wasm_bindgen(js_name = isCoded)]
pub fn is_coded(start: &[u8]) -> bool {
    container::is_dlab(start)
}

/// The name of the codec of a `.dlab` file's first map.
#[wasm_bindgen(js_name = codecOf)]
pub fn codec_of(file: &[u8]) -> JsResult<String> {
    Ok(lab::CodedFile::new(file)?.codec()?.into())
}

/// A `.dlab` file with its depth alone.
#[wasm_bindgen(js_name = withoutPhotos)]
pub fn without_photos(file: &[u8]) -> JsResult<Vec<u8>> {
    Ok(lab::without_photos(file)?)
}

/// The whole frames of a recording that was cut off, as a file of their own.
#[wasm_bindgen]
pub fn recover(file: &[u8]) -> JsResult<scene::Encoded> {
    let (document, notice) = Document::read(file, ReadOptions { recover: true, ..ReadOptions::default() })?;
    Ok(scene::Encoded { file: document.to_bytes()?, notices: notice.into_iter().collect() })
}

fn from_js<T: DeserializeOwned>(value: JsValue) -> JsResult<T> {
    Ok(serde_wasm_bindgen::from_value(value)?)
}

/// A copy of `photo` outside wasm memory, so that it can be transferred.
fn to_image(photo: &Photo) -> JsResult<ImageData> {
    let copy = Uint8ClampedArray::from(photo.bytes());
    ImageData::new_with_js_u8_clamped_array(&copy, photo.width() as u32)
        .map_err(|_| Fault::new("the browser has no room for the picture. Scale it down"))
}
