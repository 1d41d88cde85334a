//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, builder::BoolishValueParser};
use depthlab::{Fit, Hints, Kind, Label, Near, NoData, Options, Target, Tune, internals};

use crate::values::*;

/// Compress depth maps and render new viewpoints from them.
#[derive(Parser)]
#[command(name = "depthlab", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print results as JSON, for scripts
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress a depth map, or a whole scene
    Encode(Encode),
    /// Find depth from photos taken side by side, and compress it with one of them
    Estimate(Estimate),
    /// Write the depth of a .dlab file as PNG, NPY, PFM or TIFF
    Decode(Decode),
    /// Write a depth file's samples, unchanged, in another format
    Convert(Convert),
    /// Render a scene from a new viewpoint
    Render(Render),
    /// Sweep codecs over several sizes, and rank them by BD-rate
    Compare(crate::compare::Compare),
    /// Write a scene's photos and depth maps to a folder, or as a mesh, points or an RGB-D picture
    Export(Export),
    /// Describe a .dlab file, a depth file or a folder
    Info(Info),
    /// List the codecs, with their parameters and overlays
    Codecs,
}

#[derive(Args)]
pub struct Encode {
    /// A depth file, several as a sequence, or a folder or built-in scene, which is stored with its photos
    #[arg(value_name = "DEPTH", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The .dlab file to write, or a .jpg or .j2k for the codecs that write JPEG or JPEG 2000
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Code each file on its own into the folder OUT, on all cores, skipping those that are done
    #[arg(long, conflicts_with = "scene")]
    pub each: bool,
    /// The codec
    #[arg(long, default_value = internals::default_codec().name, value_parser = codec_names())]
    pub codec: String,
    #[command(flatten)]
    pub size: Size,
    /// Keep every number bit for bit, floats too
    #[arg(long, conflicts_with_all = ["Size", "max_error"])]
    lossless: bool,
    /// Keep every value within N of the original, in the map's own units, or within N% of itself
    #[arg(long, value_name = "N|N%", conflicts_with = "Size", value_parser = bound)]
    max_error: Option<Target>,
    /// The folder that DEPTH belongs to, for codecs that use the photos
    #[arg(long, value_name = "DIR")]
    pub scene: Option<PathBuf>,
    /// What to spend the bits on
    #[arg(long, default_value = "depth", value_name = "depth|view", value_parser = word::<Tune>)]
    pub tune: Tune,
    /// Set one of the codec's parameters, which `depthlab codecs` lists
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    pub set: Vec<(String, String)>,
    /// In a sequence, every Nth frame decodes on its own; 1 turns prediction off
    #[arg(long, default_value_t = Options::default().key_interval, value_name = "N")]
    pub key_interval: usize,
    /// Give the frames times, N to a second
    #[arg(long, value_name = "N", value_parser = positive, conflicts_with = "each")]
    pub fps: Option<f32>,
    /// The JPEG quality of a scene's photos, which come on top of the size asked for; 0 leaves them out
    #[arg(long, default_value_t = internals::PHOTO_QUALITY, value_name = "Q", value_parser = clap::value_parser!(u8).range(0..=100))]
    pub photo_quality: u8,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Estimate {
    /// A folder, a built-in scene's name, or photos taken side by side
    #[arg(value_name = "SCENE", required = true)]
    pub paths: Vec<PathBuf>,
    /// The .dlab file to write
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub size: Size,
    /// Use the wavelet paper's estimator, as more than two photos do, and not the matcher
    #[arg(long)]
    pub wavelet: bool,
    /// Set one of the wavelet codec's parameters, such as model=quadtree, which implies --wavelet
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    pub set: Vec<(String, String)>,
}

#[derive(Args)]
#[group(multiple = false)]
pub struct Size {
    /// The best file of at most X bits per pixel
    #[arg(long, value_name = "X")]
    bpp: Option<f64>,
    /// The best file of at most N bytes
    #[arg(long, value_name = "N")]
    bytes: Option<usize>,
    /// From 0, the smallest file, to 100, the best [default: 60]
    #[arg(long, value_name = "Q")]
    quality: Option<f64>,
}

/// What the user knows about the depth files.
#[derive(Args)]
#[command(next_help_heading = "Reading depth (guessed unless given)")]
pub struct Reading {
    /// The value that marks missing pixels
    #[arg(long, default_value = "auto", value_name = "auto|none|VALUE", value_parser = no_data, allow_negative_numbers = true)]
    no_data: std::option::Option<NoData>,
    /// What the values are
    #[arg(long, value_name = "disparity|relative|metric", value_parser = word::<Kind>)]
    meaning: Option<Kind>,
    /// Which end of the range is close to the camera
    #[arg(long, value_name = "bright|dark", value_parser = word::<Near>)]
    near: Option<Near>,
    /// Disparity in pixels is the value divided by S
    #[arg(long, value_name = "S", value_parser = positive)]
    disparity_scale: Option<f32>,
    /// The values are distances, of which N make a metre: 1000 for millimetres, 5000 for TUM, 256 for KITTI
    #[arg(long, value_name = "N", value_parser = positive)]
    units_per_metre: Option<f32>,
    /// The focal length in pixels of the depth map
    #[arg(long, value_name = "PIXELS", value_parser = positive)]
    focal: Option<f32>,
    /// What to do when a photo and its depth have different shapes
    #[arg(long, value_name = "stretch|crop", value_parser = word::<Fit>)]
    fit: Option<Fit>,
    /// Scale maps and photos down to at most this many megapixels
    #[arg(long, value_name = "M", value_parser = positive)]
    megapixels: Option<f32>,
    /// The nearest and farthest depth of a rig whose maps run between the two
    #[arg(long, value_name = "NEAR,FAR", value_parser = near_and_far)]
    depth_range: Option<(f32, f32)>,
    /// Whether to use a calibration's poses [default: yes, but for a recording of over 16 frames]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub poses: Option<bool>,
    /// Of a .dlab recording that was cut off, take the whole frames
    #[arg(long)]
    pub recover: bool,
    #[command(flatten)]
    storage: Storage,
}

/// Where in its file the depth lies.
#[derive(Args)]
pub struct Storage {
    /// Which array of an .npz, channel or layer of an EXR, or band of a TIFF is the depth
    #[arg(long, value_name = "NAME")]
    part: Option<Label>,
    /// The size of a file without a header, such as .raw or .yuv
    #[arg(long, value_name = "WxH", value_parser = width_and_height)]
    size: Option<(usize, usize)>,
    /// How such a file stores its samples: u8, u16, f32, gray16be, yuv420p, yuv420p10le and so on
    #[arg(long, value_name = "NAME")]
    pixel_format: Option<Label>,
}

#[derive(Args)]
pub struct Decode {
    /// A .dlab file, or - for standard input
    pub file: PathBuf,
    /// Of a recording that was cut off, take the whole frames
    #[arg(long)]
    pub recover: bool,
    /// The file to write: .png, .npy, .pfm or .tif
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Which of a scene's maps to write, from 0 at the left
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub view: usize,
    /// Write this frame of a sequence alone; otherwise every frame is written, with its number in its name
    #[arg(long, value_name = "N")]
    pub frame: Option<usize>,
    /// Write this overlay of the codec as PNG instead; `depthlab codecs` lists them
    #[arg(long, value_name = "NAME")]
    pub overlay: Option<String>,
    /// The pixel that an overlay of one block is about
    #[arg(long, num_args = 2, value_names = ["X", "Y"], default_values_t = [0, 0], hide_default_value = true)]
    pub point: Vec<usize>,
}

#[derive(Args)]
pub struct Convert {
    /// A depth file. Each frame of a stack is written with its number in its name
    pub depth: PathBuf,
    /// The file to write: .png, .npy, .pfm or .tif
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub storage: Storage,
}

#[derive(Args)]
pub struct SceneSource {
    /// A folder, a .dlab file, a built-in scene's name, or a photo and its depth
    #[arg(value_name = "SCENE", required = true)]
    pub paths: Vec<PathBuf>,
    /// Which frame of a sequence, from 0
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub frame: usize,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Render {
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// A camera of the scene's calibration, or one frame of nerfstudio's transforms.json, at its own size
    #[arg(long, value_name = "NAME|FILE.json", conflicts_with_all = ["at", "up", "forward", "strength", "focus"])]
    pub camera: Option<PathBuf>,
    /// The camera's place on the baseline, or on the path through a rig: 0 is the left or only camera, 1 the right
    #[arg(long, default_value_t = 0.5, value_name = "T", value_parser = finite)]
    pub at: f32,
    /// Raise the camera by this many baselines
    #[arg(long, default_value_t = 0.0, value_name = "Y", value_parser = finite)]
    pub up: f32,
    /// Move the camera into the scene; 1 is a long way
    #[arg(long, default_value_t = 0.0, value_name = "Z", value_parser = finite)]
    pub forward: f32,
    /// Exaggerate or flatten the depth
    #[arg(long, default_value_t = 1.0, value_name = "S", value_parser = finite)]
    pub strength: f32,
    /// Hold the plane at this nearness still, from 0 (far) to 1 (near)
    #[arg(long, value_name = "F", value_parser = finite)]
    pub focus: Option<f32>,
    #[command(flatten)]
    pub scene: SceneSource,
}

#[derive(Args)]
pub struct Export {
    /// The folder to write, or a mesh (.glb), points (.ply), or the photo beside its depth (.png, .jpg)
    #[arg(short, long, value_name = "DIR|FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub scene: SceneSource,
}

#[derive(Args)]
pub struct Info {
    #[command(flatten)]
    pub scene: SceneSource,
}

impl Size {
    pub fn target(&self) -> Target {
        let Self { bpp, bytes, quality } = *self;
        let target = bpp.map(Target::Bpp).or(bytes.map(Target::Bytes)).or(quality.map(Target::Quality));
        target.unwrap_or(Options::default().target)
    }
}

impl Encode {
    pub fn options(&self) -> Options {
        let exact = self.lossless.then_some(Target::Lossless).or(self.max_error);
        let target = exact.unwrap_or(self.size.target());
        Options {
            codec: self.codec.clone(),
            target,
            tune: self.tune,
            settings: self.set.clone(),
            key_interval: self.key_interval,
            ..Options::default()
        }
    }
}

impl Reading {
    pub fn hints(&self) -> Hints {
        let Self {
            no_data,
            meaning: kind,
            near,
            disparity_scale,
            units_per_metre,
            focal,
            fit,
            megapixels,
            ..
        } = *self;
        let max_pixels = megapixels.map(|megapixels| (megapixels * 1e6) as usize);
        Hints {
            kind,
            near,
            no_data,
            disparity_scale,
            units_per_metre,
            focal,
            fit,
            max_pixels,
            depth_range: self.depth_range,
            poses: self.poses,
            ..self.storage.hints()
        }
    }
}

impl Storage {
    pub fn hints(&self) -> Hints {
        Hints { part: self.part, size: self.size, pixel_format: self.pixel_format, ..Hints::default() }
    }
}
