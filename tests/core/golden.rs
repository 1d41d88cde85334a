//! Files and links made by earlier releases, which every later one must open unchanged. Add to them; never remake them.

use std::path::Path;

use depthlab::internals::{self, link};
use depthlab::{CodedFile, DepthFormat, Frames};

use crate::support::*;

fn golden(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name)).unwrap()
}

/// The CRC-32 of the numbers in the `.npy` file that `depthlab decode` writes for the last frame's first map.
fn checksum(file: &[u8]) -> String {
    let file = CodedFile::new(file).unwrap();
    let map = first_map(&file.frame(file.count() - 1).unwrap());
    let npy = depthlab::write_depth(&map, DepthFormat::Npy).unwrap();
    format!("{:08x}", crc32fast::hash(&npy[10 + usize::from(u16::from_le_bytes([npy[8], npy[9]]))..]))
}

/// Each checksum in a `manifest`, with its `.dlab` file and the name of that or of the link that carries it.
fn listed(manifest: &str) -> Vec<(String, Vec<u8>, String)> {
    let text = |name: &str| String::from_utf8(golden(name)).unwrap();
    let file = |name: &str| match name.ends_with(".link") {
        true => link::unpack(&text(name)).unwrap().file.unwrap(),
        false => golden(name),
    };
    let manifest = text(manifest);
    let entries = manifest.lines().map(|line| line.split_once(' ').unwrap());
    entries.map(|(checksum, name)| (checksum.into(), file(name), name.into())).collect()
}

#[test]
fn golden_files_and_links_decode_to_their_checksums() {
    let entries = listed("checksums.txt");
    for (expected, file, name) in &entries {
        assert_eq!(checksum(file), *expected, "{name}");
    }
    for about in depthlab::codecs().filter(|about| about.tolerance == 0.0) {
        assert!(
            entries.iter().any(|entry| entry.2 == format!("{}.dlab", about.name)),
            "{} has no golden file",
            about.name
        );
    }
}

#[test]
fn golden_photos_decode_to_their_checksums() {
    for (expected, file, name) in listed("photo-checksums.txt") {
        let photo = depthlab::decode(&file).unwrap().views.remove(0).photo.unwrap();
        assert_eq!(format!("{:08x}", crc32fast::hash(photo.bytes())), expected, "{name}");
    }
}

#[test]
fn a_codec_with_a_tolerance_stays_within_it() {
    for about in depthlab::codecs().filter(|about| about.tolerance > 0.0) {
        let expected = internals::read_numbers(&golden(&format!("{}.png", about.name))).unwrap().0;
        let map = decode(&golden(&format!("{}.dlab", about.name)));
        let allowed = (about.tolerance * f32::from(map.info().span.1 - map.info().span.0)).ceil().into();
        assert!(map.to_raster().values().zip(expected.values()).all(|(a, b)| (a - b).abs() <= allowed));
    }
}
