//! Comparing codecs: the table and chart of a sweep, and rivals that run in JavaScript.

use js_sys::Function;
use wasm_bindgen::prelude::*;

use super::scene::{Encoded, Scene, reporter};
use super::{JsResult, from_js, to_js};
use crate::depth::{Plane, limits};
use crate::edition::require_whole;
use crate::lab::{self, Comparison};
use crate::{Error, Result, codecs};

/// How each curve of a `comparison` did.
#[wasm_bindgen]
pub fn standings(comparison: JsValue) -> JsResult<JsValue> {
    require_whole()?;
    to_js(&from_js::<Comparison>(comparison)?.standings())
}

/// A `comparison` as CSV.
#[wasm_bindgen(js_name = comparisonCsv)]
pub fn comparison_csv(comparison: JsValue) -> JsResult<String> {
    require_whole()?;
    Ok(from_js::<Comparison>(comparison)?.to_csv())
}

/// A `comparison` as a chart. Without a `layout`, it is a figure that stands alone.
#[wasm_bindgen(js_name = comparisonSvg)]
pub fn comparison_svg(comparison: JsValue, layout: JsValue) -> JsResult<String> {
    require_whole()?;
    Ok(from_js::<Comparison>(comparison)?.to_svg(from_js::<Option<_>>(layout)?.unwrap_or_default()))
}

#[wasm_bindgen]
extern "C" {
    /// An object with the members of [`codecs::Rival`].
    pub type RivalCoder;
    #[wasm_bindgen(method, getter)]
    fn title(this: &RivalCoder) -> String;
    #[wasm_bindgen(method, getter, js_name = maxBits)]
    fn max_bits(this: &RivalCoder) -> u8;
    #[wasm_bindgen(method, getter)]
    fn modes(this: &RivalCoder) -> usize;
    #[wasm_bindgen(method, js_name = topQuality)]
    fn top_quality(this: &RivalCoder, mode: usize) -> u32;
    #[wasm_bindgen(method, catch)]
    fn encode(
        this: &RivalCoder,
        samples: &[u16],
        width: usize,
        bits: u8,
        mode: usize,
        quality: u32,
    ) -> std::result::Result<Vec<u8>, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn decode(this: &RivalCoder, file: &[u8], bits: u8) -> std::result::Result<Vec<u16>, JsValue>;
}

struct Rival<'a> {
    coder: &'a RivalCoder,
    title: String,
}

impl Rival<'_> {
    fn failure(&self) -> Error {
        let title = &self.title;
        Error::Unsupported(format!("{title} failed, most likely for lack of memory. Scale the map down"))
    }
}

impl codecs::Rival for Rival<'_> {
    fn title(&self) -> &str {
        &self.title
    }

    fn max_bits(&self) -> u8 {
        self.coder.max_bits()
    }

    fn modes(&self) -> usize {
        self.coder.modes()
    }

    fn top_quality(&self, mode: usize) -> u32 {
        self.coder.top_quality(mode)
    }

    fn encode(&self, samples: &Plane<u16>, bits: u8, mode: usize, quality: u32) -> Result<Vec<u8>> {
        self.coder.encode(samples.data(), samples.width(), bits, mode, quality).map_err(|_| self.failure())
    }

    fn decode(&self, file: &[u8], bits: u8) -> Result<Vec<u16>> {
        self.coder.decode(file, bits).map_err(|_| self.failure())
    }
}

#[wasm_bindgen]
impl Scene {
    /// Codes its depth with a rival's `coder`, and becomes the decoded depth. The file is no `.dlab` file.
    #[wasm_bindgen(js_name = passThrough)]
    pub fn pass_through(
        &mut self,
        coder: &RivalCoder,
        bpp: f64,
        max_pixels: usize,
        progress: Option<Function>,
    ) -> JsResult<Encoded> {
        require_whole()?;
        let rival = Rival { coder, title: coder.title() };
        for (_, map) in self.frames.iter().flat_map(|scene| scene.depth_views()) {
            let (what, (width, height)) = (format!("for {}, the map", rival.title), map.size());
            limits::check_size_within(&what, width, height, max_pixels)?;
        }
        let result = lab::try_rival(&self.frames, &rival, bpp, &reporter(progress))?;
        self.frames = result.decoded;
        Ok(Encoded { file: result.bytes, notices: result.notices })
    }
}
