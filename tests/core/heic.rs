//! HEIC files, built around two pictures of 64×64 that x265 coded.

use base64::Engine;
use depthlab::{File, Near, Photo};

use crate::phones::{alone, apple_xmp, assert_ends, survives_damage};
use crate::support::*;

/// The configuration and data of red and green quarters over blue and white ones, in full-range BT.601.
const COLOURS: [&str; 2] = [
    "AQNwAAAAkAAAAAAAHvAA/P34+AAADwNgAAEAGEABDAH//wNwAAADAJAAAAMAAAMAHroCQGEAAQArQgEBA3AAAAMAkAAAAwAAAwAe\
    oCCBBZbqSSmubgIaDAgAAAMAyAAAAwAIQGIAAQAHRAHBcrAiQA==",
    "AAAAPCgBrwngITl1X//9GN///CNPIftcr2eeflm4H/gTT//yvscJ//kARAfy7Pd/8JcWzv//CeKdPptrhfYUiw==",
];
/// The same of grey quarters: 0 and 80 over 160 and 255.
const GREYS: [&str; 2] = [
    "AQQIAAAAn/gAAAAAHvAA/Pz4+AAADwNgAAEAF0ABDAH//wQIAAADAJ/4AAADAAAeugJAYQABACZCAQEECAAAAwCf+AAAAwAAHsCC\
    BBZbqSSmubAgAAADAyAAAAMAIWIAAQAHRAHBcrAiQA==",
    "AAAAHCgBrgxwdQXwv/CXEUur/CXj0JV/qmoOaD+SvO4=",
];
const RED: [u8; 3] = [200, 30, 30];
const GREEN: [u8; 3] = [30, 200, 30];

#[derive(Clone)]
struct Item {
    kind: &'static [u8],
    data: Vec<u8>,
    properties: Vec<Vec<u8>>,
    /// The kind of reference, and the items that it points to, counted from 1.
    refers: Option<(&'static str, Vec<u16>)>,
}

fn boxed(name: &str, parts: &[&[u8]]) -> Vec<u8> {
    [&words(&[8 + parts.concat().len() as u32]), name.as_bytes(), &parts.concat()].concat()
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

fn shorts(numbers: &[u16]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

fn size(side: u32) -> Vec<u8> {
    boxed("ispe", &[&words(&[0, side, side])])
}

fn coded(picture: [&str; 2], more: &[Vec<u8>]) -> Item {
    let [config, data] = picture.map(|text| base64::engine::general_purpose::STANDARD.decode(text).unwrap());
    let properties = [&[boxed("hvcC", &[&config]), size(64)], more].concat();
    Item { kind: b"hvc1\0", data, properties, refers: None }
}

/// A square grid whose tiles are all item 2.
fn grid(tiles: u8, side: u16, more: &[Vec<u8>]) -> Item {
    Item {
        kind: b"grid\0",
        data: [vec![0, 0, tiles - 1, tiles - 1], shorts(&[side, side])].concat(),
        properties: [&[size(side.into())], more].concat(),
        refers: Some(("dimg", vec![2; usize::from(tiles).pow(2)])),
    }
}

/// A file whose first item is the primary one, with `more` at the end of its `meta`.
fn heic(items: &[Item], more: &[u8]) -> Vec<u8> {
    let [mut infos, mut places, mut references, mut properties, mut links, mut data] =
        [const { Vec::new() }; 6];
    let mut listed = 0;
    for (id, item) in (1..).zip(items) {
        infos.extend(boxed("infe", &[&shorts(&[0x200, 0, id, 0]), item.kind]));
        places.extend([shorts(&[id, 1, 0, 1]), words(&[data.len() as u32, item.data.len() as u32])].concat());
        data.extend(&item.data);
        if let Some((kind, to)) = &item.refers {
            references.extend(boxed(kind, &[&shorts(&[id, to.len() as u16]), &shorts(to)]));
        }
        links.extend([0, id as u8, item.properties.len() as u8]);
        for property in &item.properties {
            listed += 1;
            links.push(listed);
            properties.extend(property);
        }
    }
    let count = items.len() as u16;
    let links = boxed("ipma", &[&words(&[0, count.into()]), &links]);
    let meta = [
        boxed("hdlr", &[&[0; 8], b"pict"]),
        boxed("pitm", &[&shorts(&[0, 0, 1])]),
        boxed("iinf", &[&shorts(&[0, 0, count]), &infos]),
        boxed("iloc", &[&shorts(&[0x100, 0, 0x4400, count]), &places]),
        boxed("iref", &[&[0; 4], &references]),
        boxed("iprp", &[&boxed("ipco", &[&properties]), &links]),
        boxed("idat", &[&data]),
    ];
    [boxed("ftyp", &[b"heic\0\0\0\0mif1"]), boxed("meta", &[&[0; 4], &meta.concat(), more])].concat()
}

fn portrait(photo_turns: &[Vec<u8>], depth_turns: &[Vec<u8>]) -> Vec<u8> {
    let auxiliary = |picture, urn: &str| Item {
        refers: Some(("auxl", vec![1])),
        ..coded(picture, &[&[boxed("auxC", &[&[0; 4], urn.as_bytes(), &[0]])], depth_turns].concat())
    };
    let xmp = Item {
        kind: b"mime\0application/rdf+xml\0",
        data: apple_xmp("disparity", b"hdis", "relative").into(),
        properties: Vec::new(),
        refers: Some(("cdsc", vec![4])),
    };
    let gain_map = auxiliary(COLOURS, "urn:com:apple:photo:2020:aux:hdrgainmap");
    let depth = auxiliary(GREYS, "urn:mpeg:hevc:2015:auxid:2");
    heic(&[grid(2, 120, photo_turns), coded(COLOURS, &[]), gain_map, depth, xmp], &[])
}

/// The primary item is the right view.
fn spatial() -> Vec<u8> {
    let lens = boxed("cmin", &[&words(&[4 << 8, 12, 8, 8])]);
    let group = boxed("grpl", &[&boxed("ster", &[&words(&[0, 9, 2, 2, 1])])]);
    heic(&[coded(GREYS, &[]), coded(COLOURS, &[lens])], &group)
}

#[track_caller]
fn assert_corner(photo: &Photo, wanted: [u8; 3]) {
    assert!(photo[(8, 8)].iter().zip(wanted).all(|(a, b)| a.abs_diff(b) <= 3), "{:?}", photo[(8, 8)]);
}

#[test]
fn the_browsers_open_this_portrait() {
    assert_eq!(std::fs::read("tests/browser/portrait.heic").unwrap(), portrait(&[], &[]));
}

#[test]
fn a_portrait_gives_its_photo_and_depth_upright() {
    let quarter = [boxed("irot", &[&[1]])];
    for (file, corner, ends) in [
        (portrait(&[], &[]), RED, [0.0, 255.0]),
        (portrait(&quarter, &quarter), GREEN, [80.0, 160.0]),
        (portrait(&quarter, &[]), GREEN, [80.0, 160.0]),
    ] {
        let opened = alone(&file).unwrap();
        assert_ends(&opened, Some(Near::Bright), ends);
        let view = &opened.scene.views[0];
        assert_corner(view.photo.as_ref().unwrap(), corner);
        assert_eq!((view.photo.as_ref().unwrap().size(), view.camera.focal), ((120, 120), Some(0.75)));
    }
}

#[test]
fn without_depth_it_is_a_photo_or_two() {
    let plain = heic(&[coded(COLOURS, &[])], &[]);
    assert_corner(&depthlab::internals::read_photo(&plain).unwrap(), RED);
    let views = open(&[File { name: "x".into(), bytes: spatial() }]).unwrap().scene.views;
    assert_corner(views[0].photo.as_ref().unwrap(), RED);
    assert_corner(views[1].photo.as_ref().unwrap(), [0; 3]);
    assert_eq!((views[1].camera.position, views[1].camera.focal), (1.0, Some(0.75)));
}

#[test]
fn boxes_and_tiles_have_limits() {
    let tile = coded(COLOURS, &[]);
    let empty_extents = [shorts(&[0, 0, 0, 2000]), shorts(&[1, 0, 65535]).repeat(2000)].concat();
    let from_items = shorts(&[0x100, 0, 0x4400, 1, 1, 2, 0, 1, 0, 0, 0, 1]);
    // `chroma_format_idc` follows the level and the set's number: 1 becomes 2.
    let mut richer = tile.clone();
    let at = richer.properties[0].windows(3).rposition(|bytes| bytes == [0x1e, 0xa0, 0x20]).unwrap();
    richer.properties[0][at + 1] = 0xb0;
    let with = |more: Vec<u8>| heic(std::slice::from_ref(&tile), &more);
    for (file, words) in [
        (heic(&[richer], &[]), "4:2:2"),
        (with(boxed("free", &[&vec![0; 1 << 20]])), "1 MB of metadata"),
        (with(boxed("iref", &[&vec![0; 129 << 10]])), "item tables"),
        (with(boxed("iloc", &[&empty_extents])), "neither offset nor length"),
        (with(boxed("iloc", &[&from_items])), "from other items"),
        (heic(&[coded(COLOURS, &vec![size(64); 40])], &[]), "32 properties"),
        (heic(&[grid(40, 2000, &[]), tile.clone()], &[]), "1024 tiles"),
        (heic(&[grid(30, 8, &[]), tile.clone()], &[]), "far more than its picture"),
        (heic(&[grid(2, 60_000, &[]), tile.clone()], &[]), "megapixels"),
        (heic(&[Item { data: tile.data.repeat(601), ..tile.clone() }], &[]), "600 slices"),
    ] {
        let refuse = || assert!(alone(&file).unwrap_err().to_string().contains(words), "{words}");
        assert!(allocation_counter::measure(refuse).bytes_max < 8 << 20, "{words}");
    }
}

#[test]
fn damaged_files_are_refused_or_read() {
    survives_damage(&portrait(&[boxed("irot", &[&[1]])], &[]), 400);
    survives_damage(&spatial(), 800);
}

#[test]
fn a_real_portrait_decodes_as_libheif_does() {
    let Some(path) = shared("field/iphone-heic/portrait.heic") else { return };
    let opened = alone(&std::fs::read(path).unwrap()).unwrap();
    let (map, photo) = (first_map(&opened.scene), opened.scene.views[0].photo.as_ref().unwrap());
    assert_eq!(map.samples().data().iter().map(|&sample| u64::from(sample)).sum::<u64>(), 21_369_015);
    assert_corner(photo, [194, 197, 190]);
}
