//! JPEG 2000 codestreams (ITU-T T.800), for the baseline codec and for the photos of a scene.
//!
//! This is the subset with one tile, one layer, the 9/7 wavelet and blocks of 64×64. Any decoder opens what is
//! written here, and only that is read here. Blocks are coded once; each rate is then a choice of where to cut
//! them (Taubman, "High performance scalable image compression with EBCOT", 2000).

mod block;
mod layout;
mod markers;
mod mq;
mod packet;
#[cfg(test)]
mod tests;
mod transform;
mod truncate;

use layout::Layout;
pub use truncate::CodedPicture;

use crate::Result;
use crate::depth::{Photo, Plane};

/// The irreversible colour transform of Annex G.3: a row for each of Y, Cb and Cr.
const TO_YCC: [[f32; 3]; 3] =
    [[0.299, 0.587, 0.114], [-0.168_736, -0.331_264, 0.5], [0.5, -0.418_688, -0.081_312]];
/// Its inverse: a row for each of red, green and blue.
const TO_RGB: [[f32; 3]; 3] = [[1.0, 0.0, 1.402], [1.0, -0.344_136, -0.714_136], [1.0, 1.772, 0.0]];

/// A photo whose blocks are coded, ready to be cut to any rate. Alpha is dropped.
pub struct PhotoCoder(CodedPicture);

impl PhotoCoder {
    pub fn new(photo: &Photo) -> Self {
        if photo.data().iter().all(|&[r, g, b, _]| r == g && g == b) {
            return Self(code_grey(&photo.map(|pixel| pixel[0].into()), 8));
        }
        Self(CodedPicture::new(Layout::new(photo.size(), 3, 8), |component| {
            let samples = photo
                .map(|[r, g, b, _]| dot(TO_YCC[component], [r, g, b].map(|value| f32::from(value) - 128.0)));
            let spread = TO_RGB.map(|row| row[component]);
            (samples, f64::from(dot(spread, spread)) / 3.0)
        }))
    }

    /// The codestream with the least D + `lambda` × bits, where D is the squared error on the scale of 0 to 255,
    /// summed over the pixels and averaged over the colour channels.
    pub fn at_slope(&self, lambda: f64) -> Vec<u8> {
        self.0.at_slope(lambda)
    }

    /// The best codestream of at most `bytes`, or else the smallest.
    pub fn within(&self, bytes: usize) -> Vec<u8> {
        self.0.within(bytes)
    }
}

/// Codes the blocks of a plane whose samples have 8 to 16 `bits`.
pub fn code_grey(samples: &Plane<u16>, bits: u8) -> CodedPicture {
    CodedPicture::new(Layout::new(samples.size(), 1, bits), |_| {
        (samples.map(|sample| f32::from(sample) - middle(bits)), 1.0)
    })
}

/// Decodes a grey codestream, which must be of the given size.
pub fn grey_from_jpeg2000(stream: &[u8], size: (usize, usize)) -> Result<Plane<u16>> {
    let (layout, packets) = markers::read(stream, size, |components, _| components == 1)?;
    let middle = middle(layout.bits);
    let top = 2.0 * middle - 1.0;
    Ok(decode(&layout, packets)?[0].map(|value| (value + middle + 0.5).clamp(0.0, top) as u16))
}

/// Decodes an 8-bit codestream, grey or in colour, which must be of the given size.
pub fn photo_from_jpeg2000(stream: &[u8], size: (usize, usize)) -> Result<Photo> {
    let (layout, packets) = markers::read(stream, size, |_, bits| bits == 8)?;
    let planes = decode(&layout, packets)?;
    Ok(Photo::from_fn(size.0, size.1, |x, y| {
        let ycc = [0, 1, 2].map(|component| planes.get(component).map_or(0.0, |plane| plane[(x, y)]));
        let [r, g, b] = TO_RGB.map(|row| (dot(row, ycc) + 128.5) as u8);
        [r, g, b, 255]
    }))
}

/// Each component, centred on 0.
fn decode(layout: &Layout, packets: &[u8]) -> Result<Vec<Plane<f32>>> {
    let contributions = packet::read(layout, packets)?;
    let component = |component| {
        let mut pyramid: Vec<_> = (0..=layout.levels)
            .map(|resolution| layout.size_at(resolution))
            .map(|(width, height)| Plane::filled(width, height, 0.0))
            .collect();
        for (site, part) in layout.sites.iter().zip(&contributions) {
            if site.component == component && part.passes > 0 {
                block::decode(site, part, layout.step(site.band), &mut pyramid[site.band.resolution]);
            }
        }
        transform::synthesise(pyramid)
    };
    Ok((0..layout.components).map(component).collect())
}

/// What is subtracted from samples to centre them on 0.
fn middle(bits: u8) -> f32 {
    f32::from(1u16 << (bits - 1))
}

fn dot(a: [f32; 3], b: [f32; 3]) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
