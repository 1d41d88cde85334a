//! The project's codecs and their peers, each from a map to a real file and back.

use std::process::Command;

use depthlab::{Options, Plane, Target, Tune, internals};

use crate::Result;
use crate::stereo::Stereo;

pub enum Coder {
    Own(Options),
    /// The bare stream's format, and the encoder's options.
    Ffmpeg(&'static str, String),
}

impl Coder {
    pub fn own(codec: &str, target: Target, tune: Tune) -> Self {
        Self::Own(Options { codec: codec.into(), target, tune, ..Options::default() })
    }

    /// A peer's settings, from small files to large. Each is set up for the least error in one grey plane.
    pub fn sweep(peer: &str) -> Vec<Self> {
        match peer {
            // The screen-content tools have palettes, which suit depth.
            "av1" => [62, 56, 48, 38, 28, 18, 10]
                .map(|crf| {
                    let tools = "-still-picture 1 -cpu-used 2 -aom-params tune-content=screen";
                    Self::Ffmpeg("obu", format!("-c:v libaom-av1 -crf {crf} {tools}"))
                })
                .into(),
            // Deblocking blurs depth's edges, and unit type 6 is the encoder's banner.
            "h264" => [49, 44, 39, 34, 29, 24, 19]
                .map(|qp| {
                    let tools = "-preset veryslow -tune psnr -x264-params no-deblock=1";
                    Self::Ffmpeg(
                        "h264",
                        format!("-c:v libx264 -qp {qp} {tools} -bsf:v filter_units=remove_types=6"),
                    )
                })
                .into(),
            baseline => [0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0, 1.3]
                .map(|bpp| Self::own(baseline, Target::Bpp(bpp), Tune::Depth))
                .into(),
        }
    }

    pub fn jpeg_xl() -> Self {
        Self::Ffmpeg("image2", "-c:v libjxl -distance 0 -effort 9".into())
    }

    /// The size of the file for one `side` of `stereo`, and the samples that are decoded from it.
    pub fn code(&self, stereo: &Stereo, side: usize) -> Result<(usize, Plane<u16>)> {
        match self {
            Self::Own(options) => {
                let is_jpeg = internals::find_codec(&options.codec)?.extensions.contains(&"jpg");
                let file = internals::encode_view(&stereo.pair, side, options, is_jpeg, &|_| {})?.bytes;
                let decoded = if is_jpeg {
                    depthlab::open_depth(&file, &Stereo::hints())?.scene
                } else {
                    depthlab::decode(&file)?
                };
                let (_, map) = decoded.depth_views().next().ok_or("the file holds no map")?;
                Ok((file.len(), map.samples().clone()))
            }
            Self::Ffmpeg(format, options) => through_ffmpeg(&stereo.maps[side], format, options),
        }
    }
}

fn through_ffmpeg(map: &Plane<u16>, format: &str, options: &str) -> Result<(usize, Plane<u16>)> {
    let (folder, (width, height)) = (tempfile::tempdir()?, map.size());
    let ffmpeg = |words: String| -> Result<Vec<u8>> {
        let run =
            Command::new("ffmpeg").args(["-v", "error"]).args(words.split(' ')).current_dir(&folder).output();
        let output = run.map_err(|cause| format!("ffmpeg does not start ({cause}). Install it"))?;
        if output.status.success() {
            Ok(output.stdout)
        } else {
            Err(String::from_utf8_lossy(&output.stderr).into())
        }
    };
    // ffmpeg tells a still picture's format by its extension, and that of the others by `-f`.
    std::fs::write(folder.path().join("map"), map.map(|sample| sample as u8).data())?;
    ffmpeg(format!(
        "-f rawvideo -pix_fmt gray -s {width}x{height} -color_range pc -i map {options} -f {format} coded.jxl"
    ))?;
    let samples = ffmpeg(format!("-f {format} -i coded.jxl -vf extractplanes=y -f rawvideo -"))?;
    if samples.len() != width * height {
        return Err("ffmpeg gave no picture of the map's size".into());
    }
    let size = folder.path().join("coded.jxl").metadata()?.len() as usize;
    Ok((size, Plane::new(width, height, samples).map(u16::from)))
}
