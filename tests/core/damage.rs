//! Damaged `.dlab` files give an error or a picture, never a panic.

use depthlab::{CodedFile, Error, NoData, Options, Target, internals};
use proptest::prelude::*;

use crate::support::*;

fn file_of(codec: &str) -> Vec<u8> {
    encode(&map_of(disc(21, 18), NoData::Value(40.0)), &options(codec, Target::Quality(50.0)))
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let file = file_of(internals::default_codec().name);
    for at in 0..file.len() {
        assert!(depthlab::decode(&file[..at]).is_err(), "cut at {at}");
        let mut altered = file.clone();
        altered[at] ^= 1 << (at % 8);
        assert!(depthlab::decode(&altered).is_err(), "altered at {at}");
    }
}

#[test]
fn a_newer_version_asks_for_an_update() {
    let mut file = file_of("jpeg");
    file[2] = 3;
    assert!(depthlab::decode(&resealed(file)).unwrap_err().to_string().contains("Update depthlab"));
}

#[test]
fn a_header_that_claims_too_many_pixels_is_refused() {
    let mut file = file_of("jpeg");
    let sixty_thousand = [0xe0, 0xd4, 0x03];
    file.splice(5..7, sixty_thousand.repeat(2));
    assert!(matches!(
        depthlab::decode(&resealed(file)),
        Err(Error::TooLarge { width: 60_000, height: 60_000, .. })
    ));
}

#[test]
fn a_lone_map_has_a_short_header() {
    let file = encode(
        &map_of(disc(450, 375), NoData::None),
        &Options { target: Target::Quality(0.0), ..Options::default() },
    );
    let data = CodedFile::new(&file).unwrap().summary(0).unwrap()[0].bytes;
    assert!(file.len() - data < 20, "{}", file.len() - data);
}

#[test]
fn decoders_take_any_stream_behind_a_sound_checksum() {
    for options in every_variant(Target::Quality(50.0)) {
        let file = encode(&map_of(disc(21, 18), NoData::Value(40.0)), &options);
        proptest!(seeded(60), |(changes in prop::collection::vec((9..file.len() - 4, any::<u8>()), 1..6))| {
            let mut altered = file.clone();
            changes.iter().for_each(|&(at, byte)| altered[at] = byte);
            if let Ok(scene) = depthlab::decode(&resealed(altered)) {
                prop_assert_eq!(first_map(&scene).size(), (21, 18));
            }
        });
    }
}
