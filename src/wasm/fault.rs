//! Errors as JavaScript sees them. Those that a front end can offer to mend have a `name` of their own.

use js_sys::Reflect;
use wasm_bindgen::prelude::*;

use crate::Error;
use crate::depth::limits::MAX_PIXELS;

/// A JavaScript `Error`, about to be thrown.
pub struct Fault(js_sys::Error);

impl Fault {
    pub fn new(message: &str) -> Self {
        Self(js_sys::Error::new(message))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let thrown = js_sys::Error::new(&error.to_string());
        let set = |key: &str, value: JsValue| _ = Reflect::set(&thrown, &key.into(), &value);
        match *error.cause() {
            Error::Aspect { .. } => thrown.set_name("AspectError"),
            Error::LeftOut(_) => thrown.set_name("LeftOutError"),
            // A picture over the general limit cannot be read, and so cannot be scaled down either.
            Error::TooLarge { limit, .. } if limit < MAX_PIXELS => {
                thrown.set_name("TooLargeError");
                set("limit", limit.into());
            }
            Error::OverMemory { needed, limit, .. } => {
                thrown.set_name("MemoryError");
                set("needed", (needed as f64).into());
                set("limit", (limit as f64).into());
            }
            _ if error.is_recoverable() => set("recoverable", true.into()),
            _ => {}
        }
        Self(thrown)
    }
}

impl From<serde_wasm_bindgen::Error> for Fault {
    fn from(error: serde_wasm_bindgen::Error) -> Self {
        Self(JsValue::from(error).unchecked_into())
    }
}

impl From<Fault> for JsValue {
    fn from(fault: Fault) -> Self {
        fault.0.into()
    }
}
