//! Encoding for the npm package: a whole file, or a recording one frame at a time.

use std::time::Duration;

use wasm_bindgen::prelude::*;

use super::files::Files;
use super::scene::Encoded;
use super::{Fault, JsResult, from_js};
use crate::edition::require_whole;
use crate::import::{self, FirstFrame, Hints, Role, Sequence};
use crate::lab::{self, Options, StreamWriter};

fn settings(options: JsValue, hints: JsValue, photo_quality: Option<f64>) -> JsResult<(Options, Hints, f64)> {
    let (options, hints): (Options, Hints) = (from_js(options)?, from_js(hints)?);
    let hints = Hints { verbatim: hints.verbatim || options.is_exact(), ..hints };
    Ok((options, hints, photo_quality.unwrap_or(lab::PHOTO_QUALITY.into())))
}

/// The `.dlab` file of a scene's or a sequence's `files`.
#[wasm_bindgen(js_name = encodeFiles)]
pub fn encode_files(
    files: &Files,
    options: JsValue,
    hints: JsValue,
    photo_quality: Option<f64>,
) -> JsResult<Encoded> {
    require_whole()?;
    let (options, hints, photo_quality) = settings(options, hints, photo_quality)?;
    let places = import::assign(files, hints);
    let sequence = Sequence::new(files, &places, &hints)?;
    let written = lab::encode_into(&sequence, &options, (photo_quality, 1), &|| Ok(Vec::new()), &|_| {})?;
    Ok(Encoded { file: written.output, notices: [sequence.notices(), &written.notices].concat() })
}

/// Writes a recording. Call `finish` or `free` when done with it.
#[wasm_bindgen]
pub struct StreamEncoder {
    writer: StreamWriter,
    hints: Hints,
    first: Option<FirstFrame>,
}

#[wasm_bindgen]
impl StreamEncoder {
    /// It takes what `encodeFiles` takes.
    #[wasm_bindgen(constructor)]
    pub fn new(options: JsValue, hints: JsValue, photo_quality: Option<f64>) -> JsResult<StreamEncoder> {
        require_whole()?;
        let (options, hints, photo_quality) = settings(options, hints, photo_quality)?;
        Ok(Self { writer: StreamWriter::new(&options)?.with_photos(photo_quality), hints, first: None })
    }

    /// The next bytes of the file, for the `files` of one frame at a `time` in seconds.
    pub fn write(&mut self, files: &Files, time: Option<f64>) -> JsResult<Vec<u8>> {
        require_whole()?;
        let time = time.map(|seconds| Duration::from_micros((seconds * 1e6).round() as u64));
        let places = import::assign(files, self.hints);
        if places.iter().any(|place| place.role == Role::Depth && place.frame > 0) {
            return Err(Fault::new("these files hold several frames. Write one at a time"));
        }
        if let Some(first) = &self.first {
            return Ok(self.writer.write(&first.next(files, &places, 0)?, time)?);
        }
        let first = FirstFrame::open(files, &places, &self.hints)?;
        let bytes = self.writer.write(&first.opened.scene, time)?;
        self.first = Some(first);
        Ok(bytes)
    }

    /// What the user should know about the frames so far.
    pub fn notices(&self) -> Vec<String> {
        self.first
            .iter()
            .flat_map(|first| first.opened.notices.clone())
            .chain(self.writer.notices())
            .collect()
    }

    /// The last bytes of the file.
    pub fn finish(self) -> JsResult<Vec<u8>> {
        Ok(self.writer.finish()?)
    }
}
