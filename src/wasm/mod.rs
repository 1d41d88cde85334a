//! The core as JavaScript sees it. `www/src/model.ts` and `js/types.ts` describe the plain data that crosses.

mod decode;
mod fault;
#[cfg(not(decoder))]
mod lab;

use serde::Serialize;
use wasm_bindgen::prelude::*;

use self::fault::Fault;

type JsResult<T> = Result<T, Fault>;

fn to_js(value: &impl Serialize) -> JsResult<JsValue> {
    Ok(serde_wasm_bindgen::to_value(value)?)
}
