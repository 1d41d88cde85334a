//! JPEG 2000 with the 9/7 wavelet and rate-distortion truncation: the stronger baseline of the papers.

use super::j2k::{self, CodedPicture};
use super::{About, Codec, Encoder, Shape, Source};
use crate::Result;
use crate::depth::Plane;

/// From quality 0 to 1, λ falls from the square of the samples' range by this many halvings. At 8 bits that
/// ends near the slope of the last bit plane.
const HALVINGS: f64 = 21.0;

pub struct Jpeg2000;

static ABOUT: About = About {
    name: "jpeg2000",
    id: 4,
    title: "JPEG 2000",
    summary: "The stronger baseline: wavelets, made for photos",
    how_it_works: "JPEG 2000 splits the whole map into coarse shapes and ever finer details. \
        It keeps the bits of each detail that lower the error most for their cost. \
        Smooth surfaces come cheap and there are no blocks, but object borders still ripple.",
    citation: Some("ITU-T T.800, JPEG 2000 image coding system: Core coding system, 2002"),
    extensions: &["j2k", "j2c"],
    ..About::PLAIN
};

impl Codec for Jpeg2000 {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        // Viewers rescale any depth between these two.
        let bits = if source.shape.span.1 > 255 { 16 } else { 8 };
        let picture = j2k::code_grey(source.samples, bits);
        Ok(Box::new(Grey { picture, range: source.shape.range().into() }))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        j2k::grey_from_jpeg2000(stream, (shape.width, shape.height))
    }
}

struct Grey {
    picture: CodedPicture,
    range: f64,
}

impl Encoder for Grey {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        let lambda =
            if quality < 1.0 { self.range * self.range * libm::exp2(-HALVINGS * quality) } else { 0.0 };
        Ok(self.picture.at_slope(lambda))
    }

    fn within(&mut self, budget: usize, _progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        Ok(self.picture.within(budget))
    }
}
