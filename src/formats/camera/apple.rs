//! What an iPhone says of an auxiliary image, in that image's own XMP. JPEG and HEIC have the same.

use super::embedded::{Depth, Scale, Source};
use super::xmp::{self, Xmp};
use crate::Result;
use crate::depth::Near;

const PIXELS: &str = "http://ns.apple.com/pixeldatainfo/1.0";
const DEPTH: &str = "http://ns.apple.com/depthData/1.0";

/// The depth in the image with these XMP `packets`, unless it is a gain map, a matte or the like.
pub fn depth(packets: &[impl AsRef<[u8]>], map: impl FnOnce() -> Result<Source>) -> Result<Option<Depth>> {
    let packets = xmp::mentioning(packets, PIXELS);
    let xmp = Xmp::parse(&packets)?;
    // The portrait matte calls itself depth too, but was never in Core Video's formats for it.
    let format = xmp.number((PIXELS, "NativeFormat")).map(|code| (code as u32).to_be_bytes());
    let is_disparity = match (xmp.text((PIXELS, "AuxiliaryImageType")), format.as_ref()) {
        (_, Some(b"hdep" | b"fdep")) => false,
        (Some("disparity"), _) | (_, Some(b"hdis" | b"fdis")) => true,
        _ => return Ok(None),
    };
    let ends = xmp.number((PIXELS, "FloatMinValue")).zip(xmp.number((PIXELS, "FloatMaxValue")));
    let ends = ends.filter(|&(low, high)| 0.0 < low && low < high && high.is_finite()).map(<[f64; 2]>::from);
    // Disparity of relative accuracy is off by an unknown amount, so it gives no distances.
    let units_per_metre = (xmp.text((DEPTH, "Accuracy")) == Some("absolute")).then_some(1.0);
    let scale = match (is_disparity, ends) {
        (true, Some(ends)) if units_per_metre.is_some() => Scale::Inverse { ends, units_per_metre },
        (true, _) => Scale::Relative(Near::Bright),
        (false, Some(ends)) => Scale::Linear { ends, units_per_metre },
        (false, None) => Scale::Unknown(Some(Near::Dark)),
    };
    let number = |name| xmp.number((DEPTH, name));
    let side = number("IntrinsicMatrixReferenceWidth").zip(number("IntrinsicMatrixReferenceHeight"));
    Ok(Some(Depth {
        has_holes: xmp.text((DEPTH, "Filtered")) == Some("False"),
        focal: number("IntrinsicMatrix")
            .zip(side)
            .map(|(focal, (width, height))| (focal / width.max(height)) as f32),
        ..Depth::new("the iPhone portrait's own map", map()?, scale)
    }))
}
