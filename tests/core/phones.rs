//! JPEGs that carry depth, as each maker writes them.

use base64::Engine;
use depthlab::{DepthFormat, Hints, Meaning, Near, Opened, Photo, Plane, Raster, Result, internals};

use crate::support::*;

const XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const GREEN: [u8; 4] = [20, 200, 20, 255];

pub fn jpeg(photo: &Photo, segments: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    segments.iter().for_each(|(number, segment)| encoder.add_app_segment(*number, segment.clone()).unwrap());
    let (width, height) = (photo.width() as u16, photo.height() as u16);
    encoder.encode(photo.bytes(), width, height, jpeg_encoder::ColorType::Rgba).unwrap();
    file
}

fn photo() -> Photo {
    Photo::from_fn(32, 16, |x, y| [200, 8 * x as u8, 15 * y as u8, 255])
}

/// Left and right halves that JPEG keeps exactly.
fn halves(left: u8, right: u8) -> Photo {
    Photo::from_fn(16, 8, |x, _| if x < 8 { [left, left, left, 255] } else { [right, right, right, 255] })
}

fn png(numbers: impl Into<Raster>) -> Vec<u8> {
    internals::write_numbers(&numbers.into(), DepthFormat::Png).unwrap()
}

fn xmp(text: &str) -> (u8, Vec<u8>) {
    (1, [XMP, text.as_bytes(), b"\0"].concat())
}

pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// EXIF with an orientation and a 35 mm focal length.
fn exif(orientation: u32, focal: u32) -> (u8, Vec<u8>) {
    let first = words(&[0x3_0112, 1, orientation, 0x4_8769, 1, 38, 0]);
    (1, [b"Exif\0\0II*\0\x08\0\0\0\x02\0", &first[..], b"\x01\0", &words(&[0x3_a405, 1, focal, 0])].concat())
}

/// `photo` with an MPF list of the `others` that follow it, each of a type.
pub fn multi_picture(photo: &Photo, segments: &[(u8, Vec<u8>)], others: &[(u32, Vec<u8>)]) -> Vec<u8> {
    let first = |mut offset: usize| {
        let mut list = words(&[0x7_b002, 16 * (others.len() as u32 + 1), 26, 0, 0x3_0000, 0, 0, 0]);
        for (kind, other) in others {
            list.extend(words(&[*kind, other.len() as u32, offset as u32, 0]));
            offset += other.len();
        }
        jpeg(photo, &[segments, &[(2, [b"MPF\0II*\0\x08\0\0\0\x01\0", &list[..]].concat())]].concat())
    };
    let draft = first(0);
    let mut file = first(draft.len() - draft.windows(4).position(|bytes| bytes == b"MPF\0").unwrap() - 4);
    others.iter().for_each(|(_, other)| file.extend(other));
    file
}

pub fn apple_xmp(kind: &str, format: &[u8; 4], accuracy: &str) -> String {
    format!(
        "<r xmlns:p='http://ns.apple.com/pixeldatainfo/1.0/' xmlns:d='http://ns.apple.com/depthData/1.0/' \
        p:NativeFormat='{}' p:FloatMinValue='0.5' p:FloatMaxValue='4' d:Accuracy='{accuracy}' \
        d:IntrinsicMatrixReferenceWidth='4000' d:IntrinsicMatrixReferenceHeight='2000'>\
        <p:AuxiliaryImageType>{kind}</p:AuxiliaryImageType>\
        <d:IntrinsicMatrix> <Seq> <li>3000</li> <li>0</li> </Seq> </d:IntrinsicMatrix></r>",
        u32::from_be_bytes(*format)
    )
}

fn iphone(orientation: u32, accuracy: &str) -> Vec<u8> {
    let image = |kind, format, map| (0, jpeg(&map, &[xmp(&apple_xmp(kind, format, accuracy))]));
    let others = [
        image("urn:com:apple:photo:2020:aux:hdrgainmap", b"L008", halves(9, 9)),
        image("depth", b"L008", halves(255, 0)),
        image("disparity", b"hdis", halves(0, 255)),
    ];
    multi_picture(&photo(), &[exif(orientation, 50)], &others)
}

fn gdepth(properties: &str, map: &[u8]) -> Vec<u8> {
    let data = base64::engine::general_purpose::STANDARD.encode(map);
    let text = format!(
        "<r xmlns:g='http://ns.google.com/photos/1.0/depthmap/' {properties}><g:Data>{data}</g:Data></r>"
    );
    jpeg(&photo(), &[exif(1, 50), xmp(&text)])
}

/// A Dynamic Depth photo with bytes that it does not list `before` and `after` its items.
fn pixel(before: &[u8], after: &[u8]) -> Vec<u8> {
    let items = [
        ("android/original_image", jpeg(&Photo::filled(32, 16, GREEN), &[])),
        ("android/depthmap", jpeg(&halves(0, 255), &[])),
        ("android/confidencemap", jpeg(&halves(255, 0), &[])),
    ];
    let item = |uri, length| format!("<li i:Mime='image/jpeg' i:Length='{length}' i:DataURI='{uri}'/>");
    let list: String = items.iter().map(|(uri, bytes)| item(*uri, bytes.len())).collect();
    let text = format!(
        "<r xmlns:i='{0}item/' xmlns:d='{0}depthmap' xmlns:m='{0}imagingmodel/'>{1}{list}<c m:FocalLengthX='0.8'/>\
        <c d:Format='RangeInverse' d:Near='2' d:Far='8' d:Units='Meters' d:DepthURI='android/depthmap'/></r>",
        "http://ns.google.com/photos/dd/1.0/",
        item("primary_image", 0)
    );
    [&jpeg(&photo(), &[xmp(&text)]), before, &items.map(|(_, bytes)| bytes).concat(), after].concat()
}

fn samsung(version: u32, [width, height]: [usize; 2]) -> Vec<u8> {
    let mut extra = [0; 32];
    (extra[0], extra[width], extra[height]) = (version, 16, 8);
    let map = halves(0, 200).map(|[level, ..]| level).into_data();
    let blocks = [(0xab1, "DualShot_DepthMap_1", map), (0xab3, "DualShot_Extra_Info", words(&extra))].map(
        |(kind, name, data)| {
            (kind << 16, [words(&[kind << 16, name.len() as u32]), name.into(), data].concat())
        },
    );
    let [(map, a), (info, b)] = blocks.each_ref().map(|(kind, block)| (*kind, block.len() as u32));
    let directory = words(&[106, 2, map, a + b, a, info, b, b, 36]);
    [&jpeg(&photo(), &[])[..], &blocks[0].1, &blocks[1].1, b"SEFH", &directory, b"SEFT"].concat()
}

pub fn alone(file: &[u8]) -> Result<Opened> {
    depthlab::open_depth(file, &Hints::default())
}

/// Checks the map's meaning, and its first and last value. Distances are in metres.
#[track_caller]
pub fn assert_ends(opened: &Opened, near: Option<Near>, wanted: [f64; 2]) {
    let map = first_map(&opened.scene);
    let unit = match (map.info().meaning, near) {
        (Meaning::Metric { metres_per_unit, .. }, None) => metres_per_unit.into(),
        (Meaning::Relative { near }, Some(wanted)) if near == wanted => 1.0,
        other => panic!("{other:?}"),
    };
    let ends =
        [map.value(0, 0), map.value(map.size().0 - 1, map.size().1 - 1)].map(|end| end.unwrap() * unit);
    assert!((ends[0] - wanted[0]).abs() < 1e-3 && (ends[1] - wanted[1]).abs() < 1e-3, "{ends:?}");
}

/// Reads `file` cut and with bytes changed. Nothing may panic or take much memory.
pub fn survives_damage(file: &[u8], rounds: usize) {
    let (mut hints, mut state) = (Hints::default(), 1u64);
    hints.limits.max_pixels = 1 << 15;
    let mut below = |count: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % count
    };
    for round in 0..rounds {
        let mut bad = file[..if round % 8 == 0 { 1 + below(file.len()) } else { file.len() }].to_vec();
        for _ in 0..=below(4) {
            let at = below(bad.len());
            bad[at] = [0, 255, b'9', bad[at] ^ 1 << below(8), below(256) as u8][below(5)];
        }
        let taken = allocation_counter::measure(|| drop(depthlab::open_depth(&bad, &hints))).bytes_max;
        assert!(taken < 24 << 20, "round {round}: {taken} bytes");
    }
}

#[test]
fn an_iphone_jpeg_gives_its_disparity_upright_with_its_lens() {
    for (orientation, size, focal, ends) in
        [(1, (16, 8), 0.75, [0.0, 255.0]), (8, (8, 16), 1.5, [255.0, 0.0])]
    {
        let opened = alone(&iphone(orientation, "relative")).unwrap();
        assert_ends(&opened, Some(Near::Bright), ends);
        let view = &opened.scene.views[0];
        assert_eq!((first_map(&opened.scene).size(), view.camera.focal), (size, Some(focal)));
        assert_eq!(view.photo.as_ref().unwrap().size(), (2 * size.0, 2 * size.1));
    }
    assert_ends(&alone(&iphone(1, "absolute")).unwrap(), None, [2.0, 0.25]);
}

#[test]
fn gdepth_follows_its_format_range_and_units() {
    let eight = png(halves(0, 51).map(|[level, ..]| level));
    let sixteen = png(halves(0, 51).map(|[level, ..]| 257 * u16::from(level)));
    for (format, near, far, units, wanted) in [
        ("Inverse", 1, 6, "m", [1.0, 1.2]),
        ("Linear", 1, 6, "m", [1.0, 2.0]),
        ("Linear", 0, 6000, "mm", [0.0, 1.2]),
        ("Linear", 6, 1, "Diopters", [1.0 / 6.0, 0.2]),
    ] {
        let properties = format!("g:Format='Range{format}' g:Near='{near}' g:Far='{far}' g:Units='{units}'");
        for map in [&eight, &sixteen] {
            assert_ends(&alone(&gdepth(&properties, map)).unwrap(), None, wanted);
        }
    }
    let opened = alone(&gdepth("g:Format='RangeInverse' g:Near='12' g:Far='390'", &eight)).unwrap();
    assert_ends(&opened, Some(Near::Dark), [0.0, 51.0]);
    // 50 mm over a diagonal of 43.27, for a picture of 2:1.
    assert!((opened.scene.views[0].camera.focal.unwrap() - 1.292).abs() < 1e-3);
    let square = alone(&gdepth("", &png(disc(16, 16)))).unwrap();
    assert!(square.notices.iter().any(|notice| notice.contains("another shape")));
    for (measure, is_noted) in [("OpticRay", true), ("OpticalAxis", false)] {
        let notices = alone(&gdepth(&format!("g:MeasureType='{measure}'"), &eight)).unwrap().notices;
        assert_eq!(notices.iter().any(|notice| notice.contains("each pixel's ray")), is_noted);
    }
}

#[test]
fn dynamic_depth_is_found_between_a_gain_map_and_a_video() {
    let gain_map = jpeg(&halves(7, 70), &[]);
    for (before, after) in [(&[][..], &[][..]), (&gain_map, &[]), (&gain_map, &[5; 999])] {
        let opened = alone(&pixel(before, after)).unwrap();
        assert_ends(&opened, None, [2.0, 8.0]);
        let view = &opened.scene.views[0];
        assert!(view.photo.as_ref().unwrap()[(0, 0)][1] > 190 && view.camera.focal == Some(0.8));
    }
    let mut stripped = pixel(&[], &[]);
    stripped.truncate(stripped.windows(2).position(|bytes| bytes == b"\xff\xd9").unwrap() + 2);
    assert!(alone(&stripped).unwrap_err().to_string().contains("use the original"));
    assert_eq!(internals::read_photo(&stripped).unwrap().size(), (32, 16));
}

#[test]
fn samsungs_trailer_of_every_version() {
    for (version, places) in
        [(1, [9, 10]), (3, [12, 13]), (4, [17, 18]), (5, [20, 19]), (6, [22, 21]), (9, [30, 29])]
    {
        let opened = alone(&samsung(version, places)).unwrap();
        assert_ends(&opened, Some(Near::Dark), [0.0, 200.0]);
        assert_eq!(first_map(&opened.scene).size(), (16, 8));
    }
    assert!(alone(&samsung(9, [3, 20])).unwrap_err().to_string().contains("Samsung"));
}

#[test]
fn nesting_and_lists_have_limits() {
    let nested = |depth| {
        let inside = ["<a>".repeat(depth), "</a>".repeat(depth)].concat();
        gdepth(&format!(">{inside}</r><!--"), &[])
    };
    let namespaces: String = (0..300).map(|number| format!("xmlns:n{number}='{number}' ")).collect();
    let items = "<a i:Length='1'/>".repeat(40);
    let listed = format!(
        "<r xmlns:i='{0}item' xmlns:d='{0}depthmap' d:DepthURI='x'>{items}</r>",
        "http://ns.google.com/photos/dd/1.0/"
    );
    let laughs =
        "<!DOCTYPE r [<!ENTITY a 'b'>]><r xmlns:g='http://ns.google.com/photos/1.0/depthmap/' g:Data='&a;'/>";
    let mut many = vec![(0, jpeg(&halves(0, 0), &[])); 40];
    many.push((0, jpeg(&halves(0, 9), &[xmp(&apple_xmp("disparity", b"hdis", ""))])));
    for (file, words) in [
        (nested(4900), "not XML"),
        (nested(9000), "over the limit"),
        (gdepth(&namespaces, &[]), "over the limit"),
        (jpeg(&photo(), &[xmp(&listed)]), "limit of 32 items"),
        (jpeg(&photo(), &[xmp(laughs)]), "not XML"),
        (multi_picture(&photo(), &[], &many), "colour photo"),
    ] {
        let refuse = || assert!(alone(&file).unwrap_err().to_string().contains(words), "{words}");
        assert!(allocation_counter::measure(refuse).bytes_max < 4 << 20);
        internals::read_photo(&file).unwrap();
    }
}

#[test]
fn damaged_portraits_are_refused_or_read() {
    let gdepth =
        gdepth("g:Format='RangeInverse' g:Near='1' g:Far='6' g:Units='m'", &png(Plane::filled(2, 1, 9u8)));
    let mpo = multi_picture(&photo(), &[], &[(0x2_0002, jpeg(&photo(), &[]))]);
    for file in [iphone(6, "absolute"), gdepth, pixel(&[], &[1]), samsung(5, [20, 19]), mpo] {
        survives_damage(&file, 300);
    }
}
