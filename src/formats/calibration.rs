//! The `calib.txt` of Middlebury's 2014 scenes.

use crate::depth::Camera;
use crate::{Error, Result};

/// The numbers of a `calib.txt`, in pixels of the pictures that it was written for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Calibration {
    focal: f32,
    disparity_offset: f32,
    width: Option<f32>,
}

impl Calibration {
    pub fn read(file: &[u8]) -> Result<Self> {
        // The keys and numbers are ASCII, so this drops a byte-order mark and reads UTF-16 too.
        let text: String =
            file.iter().filter(|byte| (1..128).contains(*byte)).map(|&byte| char::from(byte)).collect();
        let number = |key: &str| {
            let (_, value) = text
                .split(['\n', '\r'])
                .filter_map(|line| line.split_once('='))
                .find(|(name, _)| name.trim() == key)?;
            value
                .split(|c: char| c.is_whitespace() || c == '[')
                .find(|word| !word.is_empty())?
                .parse::<f32>()
                .ok()
        };
        let focal = number("cam0").ok_or_else(|| {
            Error::Mismatch(
                "it has no line `cam0=[focal 0 cx; ...]`. Mend that, or leave the file out".into(),
            )
        })?;
        Ok(Self { focal, disparity_offset: number("doffs").unwrap_or(0.0), width: number("width") })
    }

    /// The camera at `position`, for pictures `width` pixels wide unless the file gives their width.
    pub fn camera(&self, position: f32, width: usize) -> Camera {
        let width = self.width.unwrap_or(width as f32);
        Camera { position, focal: Some(self.focal / width), disparity_offset: self.disparity_offset / width }
    }
}
