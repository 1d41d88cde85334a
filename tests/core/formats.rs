//! Each form of depth file, written here from known numbers and read back.

use std::io::{Cursor, Write};

use depthlab::{Error, NumberType, internals};
use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Image, WritableImage, f16};
use png::{BitDepth, ColorType};
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype};

use crate::command_line::Desk;
use crate::support::*;

const SIZE: (usize, usize) = (8, 5);

/// A slope that every type holds exactly, and that any flip or transposition changes.
pub fn slope() -> Vec<u8> {
    (0..40).map(|index| 3 * index + 1).collect()
}

pub fn slope_as<T: From<u8>>() -> Vec<T> {
    slope().into_iter().map(T::from).collect()
}

pub fn numbers(file: &[u8]) -> Vec<f64> {
    internals::read_numbers(file).unwrap().0.values().collect()
}

fn refusal(file: &[u8]) -> String {
    internals::read_photo(file).unwrap_err().to_string()
}

fn headed(header: &str, data: &[u8]) -> Vec<u8> {
    [header.as_bytes(), data].concat()
}

pub fn png(size: (u32, u32), colour: ColorType, depth: BitDepth, data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.0, size.1);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.set_source_gamma(png::ScaledFloat::new(0.3));
    if colour == ColorType::Indexed {
        encoder.set_palette((0..=255).rev().flat_map(|grey| [grey; 3]).collect::<Vec<u8>>());
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    file
}

pub fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0".as_slice(), &[header.len() as u8, 0], header.as_bytes(), data].concat()
}

pub fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, array) in arrays {
        archive.start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(array).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn tiff<C: colortype::ColorType>(compression: Compression, data: &[C::Inner]) -> Vec<u8>
where
    [C::Inner]: tiff::encoder::TiffValue,
{
    let mut file = Cursor::new(Vec::new());
    TiffEncoder::new(&mut file).unwrap().with_compression(compression).write_image::<C>(8, 5, data).unwrap();
    file.into_inner()
}

pub fn exr(encoding: Encoding, channels: &[(&str, &FlatSamples)]) -> Vec<u8> {
    let channels = channels.iter().map(|&(name, samples)| AnyChannel::new(name, samples.clone()));
    let image = Image::from_encoded_channels(SIZE, encoding, AnyChannels::sort(channels.collect()));
    let mut file = Cursor::new(Vec::new());
    image.write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

fn saved(format: image::ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image::GrayImage::from_raw(8, 5, slope()).unwrap().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn every_form() -> Vec<(&'static str, Vec<u8>)> {
    let each = |bytes: fn(u8) -> Vec<u8>| slope().into_iter().flat_map(bytes).collect::<Vec<_>>();
    let upward = |bytes: fn(f32) -> [u8; 4], copies: usize| -> Vec<u8> {
        slope_as::<f32>().rchunks(8).flatten().flat_map(|&value| bytes(value).repeat(copies)).collect()
    };
    let columns: Vec<u8> = (0..40).map(|index| slope()[index % 5 * 8 + index / 5]).collect();
    let words: Vec<_> = slope().iter().map(u8::to_string).collect();
    let (single, flat) = (FlatSamples::F32(slope_as()), FlatSamples::F32(vec![0.0; 40]));
    let half = FlatSamples::F16(slope_as::<f16>());
    let (plain, other) = (npy("|u1", "False", "5, 8", &slope()), npy("|u1", "False", "9, 9", &[7; 81]));
    vec![
        ("grey PNG", png((8, 5), ColorType::Grayscale, BitDepth::Eight, &slope())),
        ("16-bit PNG", png((8, 5), ColorType::Grayscale, BitDepth::Sixteen, &each(|v| vec![0, v]))),
        ("RGB PNG", png((8, 5), ColorType::Rgb, BitDepth::Sixteen, &each(|v| [0, v].repeat(3)))),
        ("RGBA PNG", png((8, 5), ColorType::Rgba, BitDepth::Eight, &each(|v| vec![v, v, v, 128]))),
        ("palette PNG", png((8, 5), ColorType::Indexed, BitDepth::Eight, &each(|v| vec![255 - v]))),
        ("PGM", headed("P5\n# a\n8 5 # b\n120\n", &slope())),
        ("16-bit PGM", headed("P5 8 5 1023\r\n", &each(|v| vec![0, v]))),
        ("ASCII PGM", headed("P2\n#\n8 5\n4000\n", words.join(" # c\n").as_bytes())),
        ("PPM", headed("P6 8 5 255\n", &each(|v| vec![v; 3]))),
        ("PFM", headed("Pf\n8 5\n-1\n", &upward(f32::to_le_bytes, 1))),
        ("big-endian RGB PFM", headed("PF\n8 5\n1\n", &upward(f32::to_be_bytes, 3))),
        ("LZW TIFF", tiff::<colortype::Gray16>(Compression::Lzw, &slope_as())),
        ("signed TIFF", tiff::<colortype::GrayI16>(Compression::Packbits, &slope_as())),
        ("float TIFF", tiff::<colortype::Gray32Float>(Compression::Deflate(DeflateLevel::Fast), &slope_as())),
        ("RGB TIFF", tiff::<colortype::RGB8>(Compression::Uncompressed, &each(|v| vec![v; 3]))),
        ("Z EXR", exr(Encoding::SMALL_LOSSLESS, &[("R", &flat), ("normal.Z", &flat), ("Z", &single)])),
        ("tiled Y EXR", exr(Encoding::FAST_LOSSLESS, &[("A", &flat), ("Y", &half)])),
        ("R EXR", exr(Encoding::SMALL_FAST_LOSSLESS, &[("R", &single), ("G", &flat), ("B", &flat)])),
        ("layered EXR", exr(Encoding::UNCOMPRESSED, &[("R", &flat), ("View.Depth.Z", &half)])),
        ("BMP", saved(image::ImageFormat::Bmp)),
        ("WebP", saved(image::ImageFormat::WebP)),
        ("batched npy", npy("<f8", "False", "1, 1, 5, 8", &each(|v| f64::from(v).to_le_bytes().into()))),
        ("big-endian npy", npy(">i4", "False", "5, 8, 1", &each(|v| vec![0, 0, 0, v]))),
        ("half npy", npy("<f2", "False", "5L, 8L", &each(|v| f16::from(v).to_le_bytes().into()))),
        ("Fortran npy", npy("|i1", "True", "1, 5, 8", &columns)),
        ("planar npy", npy("|u1", "False", "3, 5, 8", &slope().repeat(3))),
        ("npz", npz(&[("confidence", other), ("depth", plain)])),
    ]
}

#[test]
fn every_lossless_form_of_one_map_reads_the_same() {
    for (form, file) in every_form() {
        assert_eq!(internals::read_photo(&file).map(|photo| photo.size()), Ok(SIZE), "{form}");
        assert_eq!(numbers(&file), slope_as::<f64>(), "{form}");
    }
}

#[test]
fn a_file_cut_short_is_refused_or_still_right() {
    for (form, file) in every_form() {
        // A number in words that loses its last digit is still a number.
        for length in 0..file.len() - 3 {
            if internals::read_photo(&file[..length]).is_ok() {
                assert_eq!(numbers(&file[..length]), slope_as::<f64>(), "{form} cut to {length}");
            }
        }
    }
}

#[test]
fn narrow_png_samples_are_not_rescaled() {
    let read = |width, depth| numbers(&png((width, 1), ColorType::Grayscale, depth, &[0b1001_1100]));
    assert_eq!(read(4, BitDepth::One), [1.0, 0.0, 0.0, 1.0]);
    assert_eq!(read(4, BitDepth::Two), [2.0, 1.0, 3.0, 0.0]);
    assert_eq!(read(2, BitDepth::Four), [9.0, 12.0]);
}

#[test]
fn the_byte_order_of_a_pgm_is_told_from_its_samples() {
    let check = |highest: u16, sample: fn(u16) -> u16, order: fn(u16) -> [u8; 2]| {
        let data: Vec<_> = (0..40).map(sample).flat_map(order).collect();
        let expected: Vec<f64> = (0..40).map(sample).map(f64::from).collect();
        assert_eq!(numbers(&headed(&format!("P5 8 5 {highest}\n"), &data)), expected);
    };
    for order in [u16::to_be_bytes, u16::to_le_bytes] {
        check(65535, |index| 1000 + 7 * index, order);
        check(2047, |index| 50 * index, order);
    }
    check(65535, |index| index << 8, u16::to_be_bytes);
    check(65535, |index| index * 257, u16::to_be_bytes);
}

#[test]
fn arrays_keep_their_type_or_are_refused() {
    let long = |value: i64| npy("<i8", "False", "1, 1", &value.to_le_bytes());
    let raster = internals::read_numbers(&long(-1 << 53)).unwrap().0;
    assert_eq!((raster.number_type(), raster.value(0)), (NumberType::I64, -9_007_199_254_740_992.0));
    assert!(refusal(&long((1 << 53) + 1)).contains("2^53"));
    assert!(refusal(&npy("<c8", "False", "1, 1", &[0; 8])).contains("real numbers"));
    assert!(refusal(&npy("|u1", "False", "8, 5, 2", &[0; 80])).contains("[8, 5, 2]"));
    assert!(refusal(&npy("|u1", "False", "4294967295, 4294967295, 4", &[])).contains("limit"));
}

/// Files of a few hundred bytes that claim to be `side` pixels square.
fn boasts(side: u32) -> Vec<(&'static str, Vec<u8>)> {
    let patched = |mut file: Vec<u8>, at: usize, bytes: &[u8]| {
        file[at..at + bytes.len()].copy_from_slice(bytes);
        file
    };
    let after =
        |file: &[u8], mark: &[u8]| file.windows(mark.len()).position(|at| at == mark).unwrap() + mark.len();
    let png = png((1, 1), ColorType::Rgba, BitDepth::Sixteen, &[0; 8]);
    let png = patched(png, 16, &side.to_be_bytes().repeat(2));
    let checksum = crc32fast::hash(&png[12..29]).to_be_bytes();
    let mut tiff = tiff::<colortype::Gray64Float>(Compression::Lzw, &slope_as());
    // The width, the height and the rows in a strip.
    for tag in [0, 1, 22] {
        let at = after(&tiff, &[tag, 1, 4, 0, 1, 0, 0, 0]);
        tiff = patched(tiff, at, &side.to_le_bytes());
    }
    let exr = exr(Encoding::SMALL_LOSSLESS, &[("Z", &FlatSamples::F32(slope_as()))]);
    let window = after(&exr, b"dataWindow\0box2i\0") + 12;
    // The count of blocks is optional, and would contradict the size.
    let count = exr.windows(10).position(|at| at == b"chunkCount");
    let exr = if let Some(at) = count { patched(exr, at, b"other") } else { exr };
    let array = npy("<f8", "False", &format!("{side}, {side}"), &[0; 64]);
    vec![
        ("png", patched(png, 29, &checksum)),
        ("pgm", headed(&format!("P5 {side} {side} 65535\n"), &[0; 64])),
        ("ascii", headed(&format!("P2 {side} {side} 65535\n"), b"1 2")),
        ("pfm", headed(&format!("Pf {side} {side} -1\n"), &[0; 64])),
        ("tif", tiff),
        ("exr", patched(exr, window, &(side - 1).to_le_bytes().repeat(2))),
        ("bmp", patched(saved(image::ImageFormat::Bmp), 18, &side.to_le_bytes().repeat(2))),
        ("npz", npz(&[("depth", array.clone())])),
        ("npy", array),
    ]
}

fn webp_canvas(side: u32) -> Vec<u8> {
    let sides = (side - 1).to_le_bytes()[..3].repeat(2);
    let body = [b"WEBPVP8X\x0a\0\0\0\0\0\0\0", &sides[..], &saved(image::ImageFormat::WebP)[12..]].concat();
    [b"RIFF", &(body.len() as u32).to_le_bytes()[..], &body].concat()
}

#[cfg(target_os = "linux")]
#[test]
fn tiny_files_that_claim_much_are_refused_in_256_mb() {
    let desk = Desk::new();
    let huge =
        boasts(60_000).into_iter().chain([("webp", webp_canvas(60_000))]).map(|file| (file, "60000×60000"));
    for ((name, file), words) in huge.chain(boasts(8000).into_iter().map(|file| (file, "cut short"))) {
        desk.write(name, &file);
        let script = r#"ulimit -v 262144 && exec "$0" convert "$1" -o out.npy"#;
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_depthlab"), name]).current_dir(&desk.0);
        let done = shell.output().unwrap();
        let said = String::from_utf8_lossy(&done.stderr);
        assert!(done.status.code() == Some(1) && said.contains(words), "{name}: {}, {said}", done.status);
    }
}

#[test]
fn real_files_open() {
    let Some(wild) = shared("wild") else { return };
    let files = wild.read_dir().unwrap().flat_map(|folder| files_in(&folder.unwrap().path()));
    for file in files.filter(|file| !file.name.contains("PngSuite.")) {
        assert_eq!(internals::read_photo(&file.bytes).err(), None::<Error>, "{}", file.name);
    }
    let read = |name: &str| numbers(&std::fs::read(wild.join(name)).unwrap());
    for form in ["0g01", "0g02", "0g04", "0g08", "0g16", "4a08", "4a16"] {
        assert_eq!(read(&format!("pngsuite/basi{form}.png")), read(&format!("pngsuite/basn{form}.png")));
    }
    assert!(read("pgm16/depth.pgm").iter().all(|&millimetres| millimetres < 20_000.0));
    assert!(read("exr/000000002-depth-rectified.exr").iter().any(|&metres| metres > 0.0));
    if let Some(cones) = shared("middlebury/cones/disp2.png") {
        let quarters: Vec<_> = read("tiff_float/disp_left.tif").iter().map(|pixels| pixels * 4.0).collect();
        assert!(quarters == numbers(&std::fs::read(cones).unwrap()));
    }
}
