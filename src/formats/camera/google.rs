//! Google's two ways to put depth in a JPEG. GDepth has it in base64 in the XMP. Dynamic Depth appends it to the
//! photo, and lists what is appended in the XMP.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::embedded::{Depth, Scale, Source};
use super::xmp::{self, Structure, Xmp};
use crate::depth::Near;
use crate::{Error, Result};

const GDEPTH: &str = "http://ns.google.com/photos/1.0/depthmap";
const GIMAGE: &str = "http://ns.google.com/photos/1.0/image";
const DYNAMIC: &str = "http://ns.google.com/photos/dd/1.0/";
const DEPTH_MAP: &str = "http://ns.google.com/photos/dd/1.0/depthmap";
const IMAGE: &str = "http://ns.google.com/photos/dd/1.0/image";
const ITEM: &str = "http://ns.google.com/photos/dd/1.0/item";
const LENS: &str = "http://ns.google.com/photos/dd/1.0/imagingmodel";
/// The most items that Dynamic Depth may list.
const MOST_ITEMS: usize = 32;
/// How a JPEG and a PNG begin and end.
const BOUNDS: [(&[u8], &[u8]); 2] = [(b"\xff\xd8\xff", b"\xff\xd9"), (b"\x89PNG", b"IEND\xaeB`\x82")];

pub fn gdepth(packets: &[Vec<u8>]) -> Result<Option<Depth>> {
    let packets = xmp::mentioning(packets, GDEPTH);
    let xmp = Xmp::parse(&packets)?;
    let Some(data) = xmp.text((GDEPTH, "Data")) else { return Ok(None) };
    let file = |text: &str| {
        let text: Vec<u8> = text.bytes().filter(|byte| byte.is_ascii_graphic() && *byte != b'=').collect();
        STANDARD_NO_PAD.decode(text).ok().map(Source::File)
    };
    let map = file(data).ok_or_else(|| Error::damaged("the depth in the photo's metadata is not base64"))?;
    Ok(Some(Depth {
        unblurred: xmp.text((GIMAGE, "Data")).and_then(file),
        is_radial: xmp.text((GDEPTH, "MeasureType")) == Some("OpticRay"),
        ..Depth::new("the photo's GDepth metadata", map, scale(|name| xmp.text((GDEPTH, name))))
    }))
}

pub fn dynamic_depth(file: &[u8], packets: &[Vec<u8>]) -> Result<Option<Depth>> {
    let packets = xmp::mentioning(packets, DYNAMIC);
    let xmp = Xmp::parse(&packets)?;
    let is_depth = |map: &Structure| map.text((DEPTH_MAP, "ItemSemantic")) != Some("Segmentation");
    let Some(about) = xmp.having((DEPTH_MAP, "DepthURI")).find(is_depth) else { return Ok(None) };
    let items = items(file, &xmp)?;
    let item = |uri: Option<&str>| {
        items.iter().find(|item| uri == Some(item.0)).map(|(_, bytes)| Source::File(bytes.to_vec()))
    };
    let map = item(about.text((DEPTH_MAP, "DepthURI"))).ok_or_else(stripped)?;
    let original =
        xmp.having((IMAGE, "ItemURI")).find(|image| image.text((IMAGE, "ItemSemantic")) == Some("Original"));
    let lens = |name| xmp.number((LENS, name));
    // The focal length is a share of the longer side, but some writers give pixels.
    let focal = lens("FocalLengthX").and_then(|focal| match focal {
        ..100.0 => Some(focal),
        _ => Some(focal / lens("ImageWidth")?.max(lens("ImageHeight")?)),
    });
    Ok(Some(Depth {
        unblurred: item(
            original.and_then(|image| image.text((IMAGE, "ItemURI"))).or(Some("android/original_image")),
        ),
        focal: focal.map(|focal| focal as f32),
        is_radial: about.text((DEPTH_MAP, "MeasureType")) == Some("OpticRay"),
        ..Depth::new("the photo's Dynamic Depth metadata", map, scale(|name| about.text((DEPTH_MAP, name))))
    }))
}

/// What the properties that both formats have say. The lowest sample is always the near one.
fn scale<'a>(property: impl Fn(&'static str) -> Option<&'a str>) -> Scale {
    let number = |name| property(name)?.parse::<f64>().ok().filter(|&number| number >= 0.0);
    let is_linear = match property("Format") {
        Some("RangeLinear") => true,
        Some("RangeInverse") => false,
        _ => return Scale::Unknown(Some(Near::Dark)),
    };
    let (near, far) = number("Near").zip(number("Far")).unwrap_or_default();
    let (units_per_metre, is_linear, near, far) =
        match property("Units").unwrap_or_default().to_lowercase().as_str() {
            "m" | "meter" | "meters" | "metres" => (Some(1.0), is_linear, near, far),
            "cm" => (Some(100.0), is_linear, near, far),
            "mm" => (Some(1000.0), is_linear, near, far),
            // What is linear in diopters is inverse in metres.
            "diopters" if near > far => (Some(1.0), !is_linear, 1.0 / near, 1.0 / far),
            _ => (None, is_linear, near, far),
        };
    match is_linear {
        true if near < far && far.is_finite() => Scale::Linear { ends: [near, far], units_per_metre },
        true => Scale::Unknown(Some(Near::Dark)),
        false if 0.0 < near && near < far && units_per_metre.is_some() => {
            Scale::Inverse { ends: [1.0 / near, 1.0 / far], units_per_metre }
        }
        false => Scale::Relative(Near::Dark),
    }
}

/// The URI and the bytes of each appended item. The list gives only their lengths, and a gain map or a video that it
/// does not name may come before or after them. So they lie where each picture among them is whole.
fn items<'a>(file: &'a [u8], xmp: &'a Xmp) -> Result<Vec<(&'a str, &'a [u8])>> {
    let (mut places, mut total) = (Vec::new(), 0);
    for item in xmp.having((ITEM, "Length")) {
        let bytes = |name| (item.number((ITEM, name)).unwrap_or(0.0) as usize).min(file.len());
        let is_picture = matches!(item.text((ITEM, "Mime")), Some("image/jpeg" | "image/png"));
        // The photo itself has a length of 0.
        if bytes("Length") > 0 {
            places.push((
                item.text((ITEM, "DataURI")).unwrap_or_default(),
                total..total + bytes("Length"),
                is_picture,
            ));
            total += bytes("Length") + bytes("Padding");
        }
        if places.len() > MOST_ITEMS {
            return Err(Error::Unsupported(format!(
                "the photo lists over the limit of {MOST_ITEMS} items. Use the file as the camera wrote it"
            )));
        }
        if total >= file.len() {
            return Err(stripped());
        }
    }
    let fits = |start: usize, is_padded: bool| {
        places.iter().filter(|place| place.2).all(|(_, place, _)| {
            let item = &file[start..][place.clone()];
            BOUNDS.iter().any(|(head, tail)| item.starts_with(head) && (is_padded || item.ends_with(tail)))
        })
    };
    let last = file.len() - total;
    let start = (1..=last).rfind(|&start| fits(start, start == last)).ok_or_else(stripped)?;
    Ok(places.into_iter().map(|(uri, place, _)| (uri, &file[start..][place])).collect())
}

fn stripped() -> Error {
    Error::Mismatch(
        "the photo lists a depth map that is not there. Editors and messengers strip it: use the original"
            .into(),
    )
}
