//! Other tools' files: bare samples, short headers, tables in text, and containers that are refused.

use depthlab::{File, Hints, Meaning, internals};

use crate::arrays::{file, floats, frames, slopes, stack};
use crate::command_line::Desk;
use crate::formats::{numbers, png, slope, slope_as};
use crate::support::*;

const METADATA: &str =
    "Frame Info: \nType,Depth\nFormat,Z16\nResolution x,8\nResolution y,5\n\nIntrinsic:,\nFx,6.5\n";

fn words(order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    slope_as::<u16>().into_iter().flat_map(order).collect()
}

fn ros(a: f32, b: f32) -> Vec<u8> {
    let picture = png((8, 5), png::ColorType::Grayscale, png::BitDepth::Sixteen, &words(u16::to_be_bytes));
    [floats([0.0, a.into(), b.into()]), picture].concat()
}

fn colmap() -> Vec<u8> {
    [b"8&5&1&".to_vec(), floats(slope_as())].concat()
}

fn sintel() -> Vec<u8> {
    [b"PIEH\x08\0\0\0\x05\0\0\0".to_vec(), floats(slope_as())].concat()
}

/// Three frames of 4:2:0, each after `mark`.
fn video(header: &str, mark: &str) -> Vec<u8> {
    let frame = |luma: Vec<f64>| mark.bytes().chain(luma.into_iter().map(|y| y as u8)).chain([128; 24]);
    header.bytes().chain(slopes(3).into_iter().flat_map(frame)).collect()
}

fn y4m() -> Vec<u8> {
    video("YUV4MPEG2 W8 H5 F25:1 C420jpeg\n", "FRAME\n")
}

/// The slope in quarters, as `cell` writes them.
fn table(separator: &str, cell: fn(f64) -> String) -> String {
    let cells: Vec<_> = slope_as::<f64>().into_iter().map(|value| cell(value / 4.0)).collect();
    cells.chunks(8).map(|row| row.join(separator) + "\n").collect()
}

fn point(value: f64) -> String {
    value.to_string()
}

fn comma(value: f64) -> String {
    format!("{value:.3}").replace('.', ",")
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn refusal(files: &[File]) -> String {
    open(files).unwrap_err().to_string()
}

/// Sets of files, of which the first may be damaged.
pub fn seeds() -> Vec<Vec<File>> {
    let quoted = table(",", |value| format!("\"{}\"", comma(value)));
    let lone = [ros(10100.0, -1009.0), colmap(), sintel(), y4m(), quoted.into(), table(" ", point).into()];
    let mut all: Vec<_> = lone.into_iter().map(|bytes| vec![file("a", bytes)]).collect();
    all.push(vec![file("a_8x5.yuv", video("", ""))]);
    all.push(vec![file("a.csv", utf16(&table(";", comma), u16::to_le_bytes))]);
    all.push(vec![file("a_metadata.csv", METADATA), file("a.raw", words(u16::to_le_bytes))]);
    all
}

#[test]
fn short_headers_give_size_and_meaning() {
    for (bytes, unit) in [(colmap(), 1.0), (sintel(), 1.0), (ros(0.0, 0.0), 0.001), (ros(1e-40, 7e30), 0.001)]
    {
        assert_eq!(numbers(&bytes), slope_as::<f64>());
        let meaning = first_map(&open(&[file("a", bytes)]).unwrap().scene).info().meaning;
        assert!(matches!(meaning, Meaning::Metric { metres_per_unit, .. } if metres_per_unit == unit));
    }
    assert_eq!(numbers(&ros(10100.0, -1009.0))[0], 10.0);
    assert!(refusal(&[file("a", [sintel(), floats(slope_as())].concat())]).contains("optical flow"));
}

#[test]
fn bare_samples_take_their_size_from_a_name_a_neighbour_or_a_hint() {
    let (none, little) = (Hints::default(), words(u16::to_le_bytes));
    assert_eq!(stack(file("a_8x5.raw", little.clone()), &none), slopes(1));
    assert_eq!(stack(file("a8x5.bin", floats(slope_as())), &none), slopes(1));
    assert_eq!(stack(file("a_8x5_gray16be.yuv", words(u16::to_be_bytes)), &none), slopes(1));
    assert_eq!(stack(file("a_8x5.yuv", video("", "")), &none), slopes(3));
    assert_eq!(stack(file("a", y4m()), &none), slopes(3));
    assert_eq!(stack(file("a_8x5.raw", b"5&".repeat(40)), &none), [[9781.0; 40]]);
    let hints = Hints { size: Some((8, 5)), pixel_format: Some("yuv420p".parse().unwrap()), ..none };
    assert_eq!(stack(file("a", video("", "")), &hints), slopes(3));
    let photo = file("a.ppm", [b"P6 8 5 255\n".to_vec(), [200, 0, 90].repeat(40)].concat());
    let maps = frames(&[photo, file("a_depth.raw", little.clone())], &none).unwrap();
    assert_eq!(maps[0].value(7, 4), Some(118.0));
    assert!(refusal(&[file("a.raw", little.clone())]).contains("--size"));
    assert!(refusal(&[file("a_8x6.raw", little)]).contains("--pixel-format"));
    assert!(refusal(&[file("a_8x6.yuv", video("", ""))]).contains("no whole number"));
}

#[test]
fn yuv_with_colour_is_a_photo() {
    // Red above blue, in BT.601's limited range.
    let planes = [[81; 4], [41; 4]].concat().into_iter().chain([90, 240, 240, 110]);
    let bytes: Vec<u8> = b"YUV4MPEG2 W2 H4\nFRAME\n".iter().copied().chain(planes).collect();
    let photo = internals::read_photo(&bytes).unwrap();
    assert_eq!((photo[(1, 1)], photo[(0, 2)]), ([254, 0, 0, 255], [0, 0, 255, 255]));
    // Without a header, levels past that range say that it is the full one.
    for (levels, grey) in [([235, 200], 214), ([255, 200], 200)] {
        let planes = [levels, levels, levels, levels, [128, 90], [128, 90]].concat();
        let files = [file("left_2x4.yuv", planes), file("left_depth.pgm", b"P5 2 4 255 abcdefgh".to_vec())];
        assert_eq!(
            open(&files).unwrap().scene.views[0].photo.as_ref().unwrap()[(1, 0)],
            [grey, grey, grey, 255]
        );
    }
}

#[test]
fn a_realsense_snapshot_is_its_raw_file_with_its_lens() {
    let european = METADATA.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    for metadata in [METADATA.into(), utf16(&european, u16::to_be_bytes)] {
        let preview = png((8, 5), png::ColorType::Grayscale, png::BitDepth::Eight, &[9; 40]);
        let raw = file("a_Depth.raw", words(u16::to_le_bytes));
        let scene = open(&[file("a_Depth.png", preview), raw, file("a_Depth_metadata.csv", metadata)]);
        let scene = scene.unwrap().scene;
        assert_eq!(
            (first_map(&scene).value(7, 4), scene.views[0].camera.focal),
            (Some(118.0), Some(6.5 / 8.0))
        );
        assert!(scene.views[0].photo.is_none());
    }
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let (plain, european) = (table(",", point), table(";", comma));
    let indexed: String = plain.lines().enumerate().map(|(row, line)| format!("{row},{line}\n")).collect();
    let saved: [Vec<u8>; 14] = [
        plain.clone().into(),
        plain.replace('\n', ",\r").into(),
        plain.replace('\n', "\n\n,,,,,,,\n").into(),
        format!("# depth\n\"A title\na,b,c,d,e,f,g,h\n{plain}Exported today\n").into(),
        format!("0,1,2,3,4,5,6,7\n{}", table(",", |value| format!("{value:e}"))).into(),
        format!(",0,1,2,3,4,5,6,7\n{indexed}").into(),
        table(", ", point).into(),
        table("   ", comma).into(),
        table("|", point).into(),
        table(",", |value| format!("\"{}\"", comma(value))).into(),
        format!("\u{feff}sep=;\r\n{european}").into(),
        [b"H\xf6he\n", european.as_bytes()].concat(),
        utf16(&format!("\u{feff}{}", table("\t", comma)), u16::to_le_bytes),
        utf16(&plain, u16::to_be_bytes),
    ];
    for bytes in saved {
        let read: Vec<_> = numbers(&bytes).iter().map(|value| 4.0 * value).collect();
        assert_eq!(read, slope_as::<f64>(), "{}", String::from_utf8_lossy(&bytes));
    }
    let margins = numbers(b",,,,,\n,,3,,,\n,7,8,9,,\n");
    assert_eq!((margins.len(), margins[8], margins[15]), (18, 3.0, 9.0));
    let holes = numbers(b"1,,3,4,5\n,,,,\n6,7,NaN,9,\n");
    assert_eq!(
        format!("{holes:?}"),
        "[1.0, NaN, 3.0, 4.0, 5.0, NaN, NaN, NaN, NaN, NaN, 6.0, 7.0, NaN, 9.0, NaN]"
    );
}

#[test]
fn an_unclear_table_names_the_cause() {
    let plain = table(",", point);
    for (text, cause) in [
        (plain.replace("7.75,", ""), "line 2 has 7 cells"),
        (plain.replace("7.75", "7.7x"), "“7.7x” in cell 3 of line 2"),
        (plain.replace("\n12.25", "\nnext frame\n12.25"), "line 3 has text"),
        (table(";", comma).replace("7,750", "7.75"), "decimal mark is unclear"),
        (plain.replace("\n12.25", "\n#DIV/0!"), "“#DIV/0!” in cell 1 of line 3"),
        (table(",", comma), "both its cells and its decimals"),
        ("987;1.234;5;6;7\n".repeat(5), "“1.234” on line 1"),
        ("500,0,320\n0,500,240\n0,0,1\n".into(), "a matrix or a list"),
        (format!("x,y,z\n{}", "4,2,7\n".repeat(50)), "a matrix or a list"),
    ] {
        let said = refusal(&[file("a.csv", text)]);
        assert!(said.contains(cause), "{cause}: {said}");
    }
}

#[test]
fn small_tables_beside_depth_are_not_maps() {
    let matrix = file("depth/camera_matrix.csv", "500,0,320\n0,500,240\n0,0,1\n");
    let poses = file("a.csv", "0.5,4,2,7,1,1,9\n".repeat(99));
    let maps = frames(&[matrix, poses, file("depth/z.csv", table(",", point))], &Hints::default()).unwrap();
    assert_eq!(maps.iter().map(|map| map.size()).collect::<Vec<_>>(), [(8, 5)]);
}

#[test]
fn middlebury_text_gives_the_offset_or_names_the_fault() {
    let map = file("disp1.pgm", [b"P5 8 5 255\n".to_vec(), slope()].concat());
    let offset = |name, text: Vec<u8>| {
        let hints = Hints { disparity_scale: Some(2.0), ..Hints::default() };
        let opened = depthlab::open(&[map.clone(), file(name, text)], &hints);
        opened.map(|opened| opened.scene.views[0].camera.disparity_offset).map_err(|fault| fault.to_string())
    };
    assert_eq!(offset("dmin.txt", "6\r\n".into()), Ok(3.0 / 8.0));
    assert_eq!(offset("calib.txt", utf16("cam0=[9,5 0 4]\rdoffs = 2,5", u16::to_le_bytes)), Ok(2.5 / 8.0));
    assert!(offset("calib.txt", "cam0=[9 0 4]\ndoffs=2x".into()).unwrap_err().contains("doffs is “2x”"));
}

#[test]
fn containers_are_refused_by_name_also_in_a_folder() {
    let photo = file("a.ppm", "P3 1 1 255 200 90 0");
    for (name, start, words) in [
        ("a.bag", &b"#ROSBAG V2.0\n"[..], "ROS bag"),
        ("a", b"\x89MCAP0\r\n", "MCAP"),
        ("a", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("a", b"MATLAB 7.3 MAT-file", "MAT file"),
        ("a.r3d", b"PK\x03\x04", "Record3D"),
    ] {
        let (container, note) = (file(name, start), file("notes.txt", "none"));
        assert!(refusal(std::slice::from_ref(&container)).contains(words), "{words}");
        assert!(refusal(&[container, note, photo.clone()]).contains(words), "{words}");
    }
    let opened = open(&[file("a.h5", "x"), file("b.pgm", "P2 1 1 255 7")]).unwrap();
    assert!(opened.notices.concat().contains("a.h5 was left out: it is an HDF5 file"));
}

#[test]
fn convert_and_each_read_raw_files_and_stacks() {
    let desk = Desk::new();
    desk.write("in/a.raw", &words(u16::to_le_bytes));
    desk.write("in/a_metadata.csv", METADATA.as_bytes());
    desk.write("in/b.y4m", &y4m());
    desk.write("c", &video("", ""));
    desk.json("convert in/a.raw -o a.npy");
    assert_eq!(numbers(&desk.read("a.npy")), slope_as::<f64>());
    assert!(
        desk.command("convert c --size 8x5 --pixel-format yuv420p -o c.png")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(numbers(&desk.read("c-00002.png")), slopes(3)[2]);
    assert_eq!(desk.json("encode --each in -o out --lossless")["written"], 2);
    assert_eq!(desk.json("info out/b.dlab")["frames"], 3);
}
