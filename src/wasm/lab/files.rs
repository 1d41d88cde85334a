//! The user's files, read through a callback only when they are needed.

use std::borrow::Cow;

use js_sys::{Function, Uint8Array};
use wasm_bindgen::prelude::*;

use super::{JsResult, from_js, to_js};
use crate::edition::require_whole;
use crate::{Error, Result, import};

/// Named files. Call `free` when done with them.
#[wasm_bindgen]
pub struct Files {
    names: Vec<String>,
    read: Function,
}

#[wasm_bindgen]
impl Files {
    /// `read(index)` returns the content of `names[index]` as a `Uint8Array`, or throws.
    #[wasm_bindgen(constructor)]
    pub fn new(names: Vec<String>, read: Function) -> Files {
        Self { names, read }
    }

    /// Guesses each file's role and camera, with any `hints`.
    pub fn assign(&self, hints: JsValue) -> JsResult<JsValue> {
        require_whole()?;
        to_js(&import::assign(self, from_js::<Option<_>>(hints)?.unwrap_or_default()))
    }

    /// The names of the arrays, channels or bands in the file at `index` that the hint `part` may choose.
    pub fn parts(&self, index: usize) -> JsResult<Vec<String>> {
        require_whole()?;
        Ok(import::part_names(&import::Files::read(self, index)?, &Default::default()))
    }
}

impl import::Files for Files {
    fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    fn read(&self, index: usize) -> Result<Cow<'_, [u8]>> {
        let content = self.read.call1(&JsValue::NULL, &index.into()).and_then(JsCast::dyn_into::<Uint8Array>);
        content.map(|bytes| bytes.to_vec().into()).map_err(|thrown| {
            let message = thrown.dyn_ref::<js_sys::Error>().map(|error| error.message().into());
            Error::Unsupported(message.unwrap_or_else(|| "it cannot be read. Open it again".into()))
        })
    }
}
