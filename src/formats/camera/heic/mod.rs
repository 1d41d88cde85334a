//! HEIC: a photo, perhaps with an auxiliary depth image or a stereo group. `heic-rs` parses and decodes.

mod boxes;
mod item;
mod sps;

use heic_rs::context::Context;
use heic_rs::meta::iref::{self, RefKind};
use heic_rs::props::Transform;

use super::embedded::{Depth, Embedded, Pair, Scale, Source};
use super::{apple, exif, samsung};
use crate::depth::Limits;
use crate::formats::Request;
use crate::formats::array::undecodable;
use crate::formats::picture::{Picture, Pixels};
use crate::{Error, Result};

const DEPTH_TYPES: [&str; 2] = ["urn:mpeg:hevc:2015:auxid:2", "urn:mpeg:mpegB:cicp:systems:auxiliary:depth"];

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let (heic, limits) = (boxes::open(file)?, request.limits);
    let own = heic.meta.primary;
    let picture = item::photo(&heic, own, limits)?;
    let focal = heic.exif(own).ok().flatten().and_then(|exif| exif::focal(exif, picture.size()));
    let pair = boxes::stereo_group(file).map(|[left, right]| {
        let view =
            |id| (id != own).then(|| item::photo(&heic, id, limits).map(|view| Source::Decoded(view.pixels)));
        Pair {
            views: view(left).transpose().and_then(|left| Ok([left, view(right).transpose()?])),
            focal: boxes::focal(&heic, left).or(focal),
        }
    });
    Ok(Picture { embedded: Embedded::of(depth(&heic, limits), picture.size(), focal), pair, ..picture })
}

fn depth(heic: &Context, limits: Limits) -> Result<Option<Depth>> {
    let own = heic.meta.primary;
    let photo = heic.props(own).map_err(fault)?;
    let turns: Vec<_> =
        photo.transforms.iter().copied().filter(|step| !matches!(step, Transform::Crop(_))).collect();
    let is_depth = |&id: &u32| {
        heic.props(id).is_ok_and(|item| item.auxc.is_some_and(|kind| DEPTH_TYPES.contains(&kind.urn)))
    };
    let Some(id) = iref::sources(&heic.meta.refs, own, RefKind::Auxl).into_iter().find(is_depth) else {
        let (width, height) = heic.coded_size(own, &photo).map_err(fault)?;
        let turn = |map: crate::depth::Plane<u8>| {
            item::transformed(&map.map(|level| [level; 4]), &turns).map(|map| map.map(|[level, ..]| level))
        };
        let found = samsung::depth(heic.file, (width as usize, height as usize), limits, turn)?;
        // The trailer's own photo would not be turned.
        return Ok(found.map(|depth| Depth { unblurred: None, ..depth }));
    };
    let map =
        || item::samples(heic, id, &turns, limits).map(|samples| Source::Decoded(Pixels::Grey(samples)));
    let xmp = heic.xmp_item(id).map(|xmp| heic.item_data(xmp)).transpose().map_err(fault)?;
    match apple::depth(xmp.as_slice(), map)? {
        None => Ok(Some(Depth::new("the HEIC's depth image", map()?, Scale::Unknown(None)))),
        found => Ok(found),
    }
}

fn fault(cause: heic_rs::Error) -> Error {
    match cause {
        heic_rs::Error::Unsupported(what) => unsupported(what),
        cause => undecodable("HEIC", cause),
    }
}

fn unsupported(what: &str) -> Error {
    Error::Unsupported(format!("this kind of HEIF is not read ({what}). Export the photo as JPEG"))
}
