//! The project's codecs and their peers, each from maps to a real file and back.

use std::path::Path;
use std::process::Command;

use depthlab::{CodedFile, DepthMap, Frames, NoData, Options, Plane, Scene, Target, Tune, internals};

use crate::Result;
use crate::subject::{hints, maps_of};

pub enum Coder {
    Own(Options),
    /// The bare stream's format, and the encoder's options.
    Ffmpeg(&'static str, String),
}

impl Coder {
    /// `setup` is a codec's name, then any settings as KEY=VALUE.
    pub fn own(setup: &str, bpp: f64, tune: Tune) -> Self {
        Self::Own(Options { tune, ..options(setup, bpp) })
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
            baseline => [0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0, 1.3]
                .map(|bpp| Self::own(baseline, bpp, Tune::Depth))
                .into(),
        }
    }

    pub fn jpeg_xl() -> Self {
        Self::Ffmpeg("image2", "-c:v libjxl -distance 0 -effort 9".into())
    }

    /// The size of the file for one `view` of all `frames`, and the samples that are decoded from it.
    pub fn code(&self, frames: &[Scene], view: usize) -> Result<(usize, Vec<Plane<u16>>)> {
        let options = match self {
            Self::Own(options) => options,
            Self::Ffmpeg(format, options) => {
                let maps = frames.iter().flat_map(|scene| maps_of(scene).nth(view));
                return through_ffmpeg(&Vec::from_iter(maps), format, options);
            }
        };
        let is_jpeg = internals::find_codec(&options.codec)?.extensions.contains(&"jpg");
        let file = match frames {
            [still] => internals::encode_view(still, view, options, is_jpeg, &|_| {})?,
            _ => {
                // Without their cameras, which the peers do not send either.
                let bare = |scene: &Scene| {
                    let map =
                        maps_of(scene).nth(view).ok_or("a frame has no map")?.map(|sample| sample as u8);
                    Ok(Scene::from(DepthMap::new(map, Default::default(), NoData::None)?))
                };
                let bare = frames.iter().map(bare).collect::<Result<Vec<_>>>()?;
                depthlab::encode(&bare, &Options { key_interval: frames.len(), ..options.clone() }, &|_| {})?
            }
        }
        .bytes;
        let decoded = if is_jpeg {
            vec![depthlab::open_depth(&file, &hints())?.scene]
        } else {
            let file = CodedFile::new(&file)?;
            (0..frames.len()).map(|at| Ok(file.frame(at)?.into_owned())).collect::<Result<_>>()?
        };
        Ok((file.len(), decoded.iter().flat_map(maps_of).cloned().collect()))
    }
}

pub fn options(setup: &str, bpp: f64) -> Options {
    let (codec, settings) = setup.split_once(' ').unwrap_or((setup, ""));
    let pairs = settings.split(' ').filter_map(|pair| pair.split_once('='));
    let settings = pairs.map(|(key, value)| (key.into(), value.into())).collect();
    Options { codec: codec.into(), target: Target::Bpp(bpp), settings, ..Options::default() }
}

/// What ffmpeg prints when run in `folder`.
pub fn ffmpeg<'a>(folder: &Path, words: impl Iterator<Item = &'a str>) -> Result<Vec<u8>> {
    let run = Command::new("ffmpeg").args(["-v", "error"]).args(words).current_dir(folder).output();
    let output = run.map_err(|cause| format!("ffmpeg does not start ({cause}). Install it"))?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

fn through_ffmpeg(maps: &[&Plane<u16>], format: &str, options: &str) -> Result<(usize, Vec<Plane<u16>>)> {
    let (folder, (width, height)) = (tempfile::tempdir()?, maps[0].size());
    let run = |words: String| ffmpeg(folder.path(), words.split(' '));
    let given = Vec::from_iter(maps.iter().flat_map(|map| map.data()).map(|&sample| sample as u8));
    std::fs::write(folder.path().join("maps"), &given)?;
    // ffmpeg tells a still picture's format by its extension, and that of the others by `-f`.
    run(format!(
        "-f rawvideo -pix_fmt gray -s {width}x{height} -color_range pc -i maps {options} -f {format} coded.jxl"
    ))?;
    let samples = run(format!("-f {format} -i coded.jxl -vf extractplanes=y -f rawvideo -"))?;
    if samples.len() != given.len() {
        return Err("ffmpeg gave no picture of the map's size".into());
    }
    let decoded =
        samples.chunks(width * height).map(|map| Plane::new(width, height, map.to_vec()).map(u16::from));
    Ok((folder.path().join("coded.jxl").metadata()?.len() as usize, decoded.collect()))
}
