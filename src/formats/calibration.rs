//! Small text files about a camera: Middlebury's `calib.txt` and `dmin.txt`, and the RealSense Viewer's metadata.

use super::picture::{Quantity, Stated};
use super::text;
use crate::depth::{Camera, NoData};
use crate::{Error, Result};

fn unreadable(key: &str, value: &str) -> Error {
    let value: String = value.chars().take(40).collect();
    Error::Mismatch(format!("its {key} is “{value}”, which is not a plain number. Write it as in 1234.5"))
}

/// The numbers of a `calib.txt`, in pixels of the pictures that it was written for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Calibration {
    focal: f32,
    disparity_offset: f32,
    width: Option<f32>,
}

impl Calibration {
    pub fn read(file: &[u8]) -> Result<Self> {
        let text = text::decode(file);
        let number = |key: &str| {
            let read = |value: &str| {
                let first =
                    value.split(|c: char| c.is_whitespace() || c == '[').find(|word| !word.is_empty());
                let number = first.and_then(|word| text::number(word.trim_end_matches([',', ';'])));
                number.ok_or_else(|| unreadable(key, value))
            };
            text::value(&text, key, &['=']).map(read).transpose()
        };
        let focal = number("cam0")?.ok_or_else(|| {
            Error::Mismatch(
                "it has no line `cam0=[focal 0 cx; ...]`. Mend that, or leave the file out".into(),
            )
        })?;
        Ok(Self { focal, disparity_offset: number("doffs")?.unwrap_or(0.0), width: number("width")? })
    }

    /// The camera at `position`, for pictures `width` pixels wide unless the file gives their width.
    pub fn camera(&self, position: f32, width: usize) -> Camera {
        let width = self.width.unwrap_or(width as f32);
        Camera { position, focal: Some(self.focal / width), disparity_offset: self.disparity_offset / width }
    }
}

/// The number in a `dmin.txt`: what cropping took off each disparity, in the units of the map's values.
pub fn read_dmin(file: &[u8]) -> Result<f32> {
    let text = text::decode(file);
    text::number(text.trim()).ok_or_else(|| unreadable("content", text.trim()))
}

/// What the RealSense Viewer writes beside a `.raw` snapshot.
pub struct Snapshot {
    pub size: (usize, usize),
    /// The name of the pixel format, in lower case.
    pub format: Option<String>,
    pub stated: Stated,
}

impl Snapshot {
    pub fn read(file: &[u8]) -> Result<Self> {
        let text = text::decode(file);
        let value = |key| text::value(&text, key, &[',', ';', '\t', '|']);
        let side = |key| {
            let side = value(key).ok_or_else(|| {
                Error::Mismatch(format!("it has no line `{key},PIXELS`. Mend that, or give the size"))
            })?;
            side.parse::<usize>().map_err(|_| unreadable(key, side))
        };
        let size = (side("Resolution x")?, side("Resolution y")?);
        let focal = value("Fx").map(|focal| text::number(focal).ok_or_else(|| unreadable("Fx", focal)));
        let focal = focal.transpose()?.filter(|&focal| focal > 0.0).map(|focal| focal / size.0 as f32);
        let format = value("Format").map(str::to_lowercase);
        let is_depth = format.as_deref() == Some("z16");
        let quantity = is_depth.then_some(Quantity::Distance { units_per_metre: None });
        let no_data = is_depth.then_some(NoData::Value(0.0));
        Ok(Self { size, format, stated: Stated { focal, quantity, no_data, ..Stated::default() } })
    }
}
