//! Baseline JPEG with the standard quantisation table and optimised Huffman tables: what the papers compare with.

use super::{About, Codec, Encoder, Shape, Source, jfif};
use crate::Result;
use crate::depth::Plane;

pub struct Jpeg;

static ABOUT: About = About {
    name: "jpeg",
    id: 1,
    title: "JPEG",
    summary: "The everyday baseline: 8×8 cosine transforms, made for photos",
    how_it_works: "JPEG cuts the map into blocks of 8×8 pixels and writes each as a sum of cosine waves. \
        It saves bits by rounding the fine waves coarsely. \
        A sharp edge needs all the waves, so object borders ring and blur.",
    citation: Some("ITU-T T.81, Digital compression and coding of continuous-tone still images, 1992"),
    extensions: &["jpg", "jpeg"],
    max_bits: 8,
    ..About::PLAIN
};

impl Codec for Jpeg {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        let grey = source.samples.map(|sample| sample as u8);
        Ok(Box::new(move |quality| jfif::grey_to_jpeg(&grey, jfif::quantisation_table(quality))))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        jfif::grey_from_jpeg(stream, (shape.width, shape.height))
    }
}
