//! What TIFF, EXR and NumPy files say, their parts and their frames.

use std::io::{Cursor, Write};

use depthlab::internals::{self, Sequence};
use depthlab::{DepthMap, File, Frames, Hints, Near};
use exr::prelude::{
    AnyChannel, AnyChannels, Encoding, FlatSamples, Image, IntegerBounds, Vec2, WritableImage,
};
use proptest::prelude::*;
use tiff::encoder::{Compression, Predictor, TiffEncoder, colortype};

use crate::formats::{exr, npy, npz, numbers, png, slope, slope_as};
use crate::support::*;

pub fn file(name: &str, bytes: impl Into<Vec<u8>>) -> File {
    File { name: name.into(), bytes: bytes.into() }
}

/// Every frame's map.
pub fn frames(files: &[File], hints: &Hints) -> depthlab::Result<Vec<DepthMap>> {
    let places = internals::assign(&files, hints.to_owned());
    let sequence = Sequence::new(&files, &places, hints)?;
    let maps = (0..sequence.count())
        .map(|index| Ok(sequence.frame(index)?.depth_views().next().map(|(_, map)| map.clone())));
    maps.filter_map(Result::transpose).collect()
}

/// The stored numbers of every frame.
pub fn stack(file: File, hints: &Hints) -> Vec<Vec<f64>> {
    let files = [file];
    let frames = internals::read_stack(&files, hints).unwrap().0;
    frames.map(|numbers| numbers.unwrap().values().collect()).collect()
}

/// The slope, raised by 10 in each of `count` frames.
pub fn slopes(count: u8) -> Vec<Vec<f64>> {
    (0..count).map(|frame| slope().iter().map(|&value| (value + 10 * frame).into()).collect()).collect()
}

pub fn floats(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as f32).to_le_bytes()).collect()
}

fn part(name: &str) -> Hints {
    Hints { part: Some(name.parse().unwrap()), ..Hints::default() }
}

/// A little-endian TIFF of 8×5 pixels with these `tags`, in tiles of 4×4 or else one strip.
fn tiff(tags: &[(u16, &[u32])], no_data: &str, chunks: &[Vec<u8>]) -> Vec<u8> {
    let mut file = [b"II*\0\0\0\0\0".to_vec(), chunks.concat()].concat();
    let lengths: Vec<_> = chunks.iter().map(|chunk| chunk.len() as u32).collect();
    let offsets: Vec<_> = (0..chunks.len()).map(|index| 8 + lengths[..index].iter().sum::<u32>()).collect();
    let places: &[(u16, &[u32])] = match chunks.len() {
        1 => &[(273, &offsets), (279, &lengths)],
        _ => &[(322, &[4]), (323, &[4]), (324, &offsets), (325, &lengths)],
    };
    let usual: [(u16, &[u32]); 3] = [(256, &[8]), (257, &[5]), (262, &[1])];
    let mut entries = std::collections::BTreeMap::new();
    for &(tag, values) in usual.iter().chain(places).chain(tags) {
        entries
            .insert(tag, (3, values.len(), values.iter().flat_map(|&n| (n as u16).to_le_bytes()).collect()));
    }
    if !no_data.is_empty() {
        entries.insert(42113, (2, no_data.len() + 1, format!("{no_data}\0").into_bytes()));
    }
    let mut directory = (entries.len() as u16).to_le_bytes().to_vec();
    for (tag, (kind, count, mut bytes)) in entries {
        if bytes.len() > 4 {
            let at = file.len() as u32;
            file.extend(std::mem::replace(&mut bytes, at.to_le_bytes().into()));
        }
        bytes.resize(4, 0);
        directory
            .extend([&tag.to_le_bytes()[..], &[kind, 0], &(count as u32).to_le_bytes(), &bytes].concat());
    }
    let at = file.len() as u32;
    file[4..8].copy_from_slice(&at.to_le_bytes());
    [file, directory, vec![0; 4]].concat()
}

const FLOAT: [(u16, &[u32]); 2] = [(258, &[32]), (339, &[3])];

/// Two bands as planes of LZW tiles, the second 10 above the first.
fn planar_tiles() -> Vec<u8> {
    let tile = |index: usize| {
        let band = &slopes(2)[index / 4];
        let at = |n: usize| (index % 4 / 2 * 4 + n / 4) * 8 + index % 2 * 4 + n % 4;
        let bytes: Vec<_> = (0..16).map(|n| band.get(at(n)).map_or(0, |&value| value as u8)).collect();
        weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(&bytes).unwrap()
    };
    let tags: [(u16, &[u32]); 5] = [(258, &[8, 8]), (259, &[5]), (277, &[2]), (284, &[2]), (338, &[0])];
    tiff(&tags, "", &(0..8).map(tile).collect::<Vec<_>>())
}

fn pages(count: u8) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let encoder = TiffEncoder::new(&mut file).unwrap();
    let mut encoder = encoder.with_compression(Compression::Lzw).with_predictor(Predictor::Horizontal);
    for frame in slopes(count) {
        let samples: Vec<_> = frame.iter().map(|&value| 300 * value as u16).collect();
        encoder.write_image::<colortype::Gray16>(8, 5, &samples).unwrap();
    }
    encoder.write_image::<colortype::Gray8>(1, 1, &[0]).unwrap();
    file.into_inner()
}

/// Floats under the floating-point predictor and Deflate.
fn predicted_floats() -> Vec<u8> {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    for row in slope_as::<f32>().chunks(8) {
        let mut before = 0;
        for byte in (0..4).flat_map(|rank| row.iter().map(move |value| value.to_be_bytes()[rank])) {
            packer.write_all(&[byte.wrapping_sub(std::mem::replace(&mut before, byte))]).unwrap();
        }
    }
    tiff(&[FLOAT[0], FLOAT[1], (259, &[8]), (317, &[3])], "", &[packer.finish().unwrap()])
}

fn only(bytes: Vec<u8>) -> DepthMap {
    first_map(&open(&[file("a", bytes)]).unwrap().scene)
}

#[test]
fn tiff_tiles_planes_predictors_and_pages_are_unpacked() {
    assert_eq!(stack(file("a", planar_tiles()), &Hints::default()), slopes(1));
    assert_eq!(stack(file("a", planar_tiles()), &part("band2")), slopes(2)[1..]);
    assert_eq!(numbers(&predicted_floats()), slope_as::<f64>());
    let read = stack(file("a", pages(3)), &Hints::default());
    assert!(read.concat().iter().map(|value| value / 300.0).eq(slopes(3).concat()));
}

#[test]
fn what_a_tiff_says_is_honoured() {
    // The marker lies amid the values, or is written with too few digits.
    for (marker, text) in [(30.1, "30.1"), (f32::MIN.into(), "-3.40282e+38")] {
        let values = slope_as::<f64>().into_iter().map(|value| if value == 4.0 { marker } else { value });
        let map = only(tiff(&FLOAT, text, &[floats(values)]));
        assert_eq!((map.value(1, 0), map.value(0, 0).is_some()), (None, true), "{text}");
    }
    let inverted = tiff(&[FLOAT[0], FLOAT[1], (262, &[0])], "", &[floats(slope_as())]);
    assert_eq!((numbers(&inverted), only(inverted).info().meaning.near()), (slope_as(), Near::Dark));
    assert_eq!(numbers(&tiff(&[(258, &[8]), (262, &[0])], "", &[slope()]))[..2], [254.0, 251.0]);
}

#[test]
fn tiff_and_png_stand_upright() {
    let plain = png((8, 5), png::ColorType::Grayscale, png::BitDepth::Eight, &slope());
    let exif = b"eXIfII*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let chunk = [&26u32.to_be_bytes()[..], exif, &crc32fast::hash(exif).to_be_bytes()].concat();
    let with_exif = |at| [&plain[..at], &chunk, &plain[at..]].concat();
    for bytes in
        [tiff(&[(258, &[8]), (274, &[6])], "", &[slope()]), with_exif(33), with_exif(plain.len() - 12)]
    {
        let map = only(bytes);
        assert_eq!((map.size(), map.value(4, 0), map.value(0, 0)), ((5, 8), Some(1.0), Some(97.0)));
    }
}

fn windowed() -> Vec<u8> {
    let channels = AnyChannels::sort(vec![AnyChannel::new("Z", FlatSamples::F32(slope_as()))].into());
    let mut image = Image::from_encoded_channels((8, 5), Encoding::UNCOMPRESSED, channels);
    image.layer_data.attributes.layer_position = Vec2(3, -1);
    image.attributes.display_window = IntegerBounds::new((1, 0), (12, 6));
    let mut file = Cursor::new(Vec::new());
    image.write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

#[test]
fn an_exr_is_its_display_window() {
    let values = numbers(&windowed());
    assert_eq!((values.len(), values[2], values[3 * 12 + 9]), (72, 25.0, 118.0));
    assert_eq!(values.iter().filter(|value| value.is_nan()).count(), 72 - 32);
}

#[test]
fn the_depth_is_found_among_a_renders_passes() {
    let depth = FlatSamples::F32(slope_as());
    let other = |step: f32| FlatSamples::F32((0..40).map(|n| n as f32 * step).collect());
    let (a, b, c) = (other(0.01), other(0.02), other(0.005));
    let colour = |layer: &str| ["R", "G", "B"].map(|channel| format!("{layer}{channel}"));
    for (layer, name, decoys) in [
        ("View.Combined.", "View.Depth.Z", ["View.Denoising Depth.Z", "View.Normal.Z", "View.Mist.Z"]),
        ("", "dd.y.T", ["nn.X", "nn.Y", "nn.Z"]),
        ("", "A", ["Normal.X", "Normal.Y", "Normal.Z"]),
    ] {
        let colours = colour(layer);
        let mut channels = vec![(name, &depth), (&colours[0], &a), (&colours[1], &b), (&colours[2], &c)];
        channels.extend(decoys.map(|decoy| (decoy, &a)));
        let render = file("render.exr", exr(Encoding::UNCOMPRESSED, &channels));
        assert_eq!(numbers_of(&render, &Hints::default()), slope_as::<f64>(), "{name}");
        assert_eq!(numbers_of(&render, &part(decoys[2]))[1] as f32, 0.01);
        let opened = open(std::slice::from_ref(&render)).unwrap();
        assert!(decoys.iter().all(|decoy| opened.notices.concat().contains(decoy)));
        // 0.2, 0.4 and 0.1 of white in linear light.
        assert_eq!(opened.scene.views[0].photo.as_ref().unwrap()[(4, 2)], [124, 170, 89, 255]);
        let refusal = depthlab::open(&[render], &part("none")).unwrap_err().to_string();
        assert!(refusal.contains(name) && refusal.contains("“none”"), "{refusal}");
    }
}

#[test]
fn the_z_of_a_point_map_is_depth_and_that_of_normals_is_not() {
    let (depth, flat) = (FlatSamples::F32(slope_as()), FlatSamples::F32(vec![0.5; 40]));
    let vectors = |[x, y, z]: [&str; 3]| exr(Encoding::UNCOMPRESSED, &[(x, &flat), (y, &flat), (z, &depth)]);
    assert_eq!(numbers_of(&file("a", vectors(["X", "Y", "Z"])), &Hints::default()), slope_as::<f64>());
    let refusal = open(&[file("a", vectors(["Normal.X", "Normal.Y", "Normal.Z"]))]).unwrap_err();
    assert!(refusal.to_string().contains("Choose one of “Normal.X”"));
}

fn numbers_of(file: &File, hints: &Hints) -> Vec<f64> {
    stack(file.clone(), hints).concat()
}

fn archive(count: u8) -> Vec<u8> {
    let depth = npy("<f4", "False", &format!("{count}, 5, 8"), &floats(slopes(count).concat()));
    let other = npy("|u1", "False", "9, 9", &[1; 81]);
    npz(&[("depth_conf", other.clone()), ("mask", other), ("pred", depth)])
}

#[test]
fn a_stack_is_a_sequence() {
    for count in 1..=5 {
        let all = slopes(count).concat();
        let by_column = (0..all.len()).map(|n| (n % usize::from(count), n / usize::from(count)));
        let by_column = by_column.map(|(frame, n)| all[frame * 40 + n % 5 * 8 + n / 5]);
        for bytes in [
            archive(count),
            npy("<f4", "False", &format!("1, {count}, 5, 8, 1"), &floats(all.clone())),
            npy("<f4", "True", &format!("{count}, 1, 5, 8"), &floats(by_column)),
        ] {
            assert_eq!(stack(file("a", bytes.clone()), &Hints::default()), slopes(count));
            let maps = frames(&[file("a", bytes)], &Hints::default()).unwrap();
            let corners: Vec<_> = maps.iter().map(|map| map.value(0, 0).unwrap().round()).collect();
            assert_eq!(corners, [1.0, 11.0, 21.0, 31.0, 41.0][..count.into()]);
        }
    }
    assert_eq!(numbers_of(&file("a", archive(2)), &part("mask")), [1.0; 81]);
    assert_eq!(internals::part_names(&archive(2), &Hints::default()), ["depth_conf", "mask", "pred"]);
    let two = [file("depth1.npz", archive(2)), file("depth2.npz", archive(2))];
    assert!(frames(&two, &Hints::default()).unwrap_err().to_string().contains("holds 2 frames"));
}

#[test]
fn a_stack_is_read_twice_however_many_frames_it_has() {
    struct Counted(Vec<u8>, std::cell::Cell<usize>);
    impl internals::Files for Counted {
        fn names(&self) -> Vec<&str> {
            vec!["a"]
        }

        fn read(&self, _: usize) -> depthlab::Result<std::borrow::Cow<'_, [u8]>> {
            self.1.set(self.1.get() + 1);
            Ok(self.0.as_slice().into())
        }
    }
    let files = Counted(archive(9), 0.into());
    let places = internals::assign(&files, Default::default());
    let sequence = Sequence::new(&files, &places, &Hints::default()).unwrap();
    (0..9).for_each(|frame| drop(sequence.frame(frame).unwrap()));
    assert_eq!(files.1.get(), 2);
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn damaged_files_take_little_memory(
        which: prop::sample::Index,
        cut: Option<prop::sample::Index>,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..4),
    ) {
        static SEEDS: std::sync::LazyLock<Vec<Vec<File>>> = std::sync::LazyLock::new(|| {
            let own = [planar_tiles(), pages(3), predicted_floats(), archive(3), archive(4), windowed()];
            own.into_iter().map(|bytes| vec![file("a", bytes)]).chain(crate::tools::seeds()).collect()
        });
        let mut files = which.get(&SEEDS).clone();
        let bytes = &mut files[0].bytes;
        for (at, byte) in changes {
            *at.get_mut(bytes) = byte;
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        let taken = allocation_counter::measure(|| drop(frames(&files, &Hints::default()))).bytes_max;
        prop_assert!(taken < 32 << 20, "{taken} bytes");
    }
}
