//! What the tests share.

use std::path::Path;

use depthlab::{DepthMap, File, Hints, Meaning, NoData, Opened, Options, Plane, Raster, Scene, Target};

pub use crate::testing::{seeded, shared};

pub fn files_in(folder: &Path) -> Vec<File> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    paths.map(|path| File { name: path.display().to_string(), bytes: std::fs::read(path).unwrap() }).collect()
}

pub fn open(files: &[File]) -> depthlab::Result<Opened> {
    depthlab::open(files, &Hints::default())
}

pub fn options(codec: &str, target: Target) -> Options {
    Options { codec: codec.into(), target, ..Options::default() }
}

/// Every codec, and the published variants too.
pub fn every_variant(target: Target) -> impl Iterator<Item = Options> {
    depthlab::codecs().flat_map(move |about| {
        let plain = options(about.name, target);
        let paper = Options { settings: vec![("variant".into(), "paper".into())], ..plain.clone() };
        let has_variant = about.parameters.iter().any(|parameter| parameter.key == "variant");
        [plain].into_iter().chain(has_variant.then_some(paper))
    })
}

pub fn encode(map: &DepthMap, options: &Options) -> Vec<u8> {
    depthlab::encode(&Scene::from(map.clone()), options, &|_| {}).unwrap().bytes
}

pub fn first_map(scene: &Scene) -> DepthMap {
    scene.depth_views().next().unwrap().1.clone()
}

pub fn decode(file: &[u8]) -> DepthMap {
    first_map(&depthlab::decode(file).unwrap())
}

/// A disc before a slanted wall, from 40 to 220.
pub fn disc(width: usize, height: usize) -> Plane<u8> {
    Plane::from_fn(width, height, |x, y| {
        let (u, v) = (x as f32 / width as f32, y as f32 / height as f32);
        let radius = (u - 0.45).hypot(v - 0.5);
        (if radius < 0.3 { 220.0 - 300.0 * radius * radius } else { 40.0 + 50.0 * u + 40.0 * v }) as u8
    })
}

pub fn map_of(numbers: impl Into<Raster>, no_data: NoData) -> DepthMap {
    DepthMap::new(numbers, Meaning::default(), no_data).unwrap()
}

/// Replaces a file's checksum with that of its changed body, so that the decoders are reached.
pub fn resealed(mut file: Vec<u8>) -> Vec<u8> {
    file.truncate(file.len().saturating_sub(4));
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}
