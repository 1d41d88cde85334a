//! Pictures of the penalties, and of the coefficients that they let go.

use colorous::VIRIDIS;

use super::block::{self, SIDE};
use super::{penalty, segments};
use crate::Result;
use crate::codecs::toolkit::drawing::shade;
use crate::codecs::{Shape, Source, jfif};
use crate::depth::{Photo, Plane};

/// The curvatures at the two ends of the colour scale. Nearly all at the default ρ lie between.
const CURVATURE_SCALE: (f32, f32) = (0.015, 150.0);
/// The count of coefficients that gets the brightest colour. Few blocks of a depth map have more.
const BRIGHTEST_COUNT: f64 = 24.0;

/// Each pixel's curvature, on a logarithmic scale.
pub fn curvature(source: &Source) -> Photo {
    let curvatures = penalty::curvatures(source, source.settings.number("rho") as f32);
    let (low, high) = CURVATURE_SCALE;
    Photo::from_fn(source.shape.width, source.shape.height, |x, y| {
        shade(VIRIDIS, (libm::logf(curvatures[(x, y)] / low) / libm::logf(high / low)).into())
    })
}

/// Each block in the colour of its count. The root spreads the small counts that most blocks have.
pub fn counts(counts: &Plane<usize>, shape: Shape) -> Photo {
    let colours = counts.map(|count| shade(VIRIDIS, (count as f64 / BRIGHTEST_COUNT).sqrt()));
    Photo::from_fn(shape.width, shape.height, |x, y| colours[(x / SIDE, y / SIDE)])
}

/// For each block of `samples`, how many AC coefficients the table of the JPEG `file` leaves non-zero.
pub fn count_in_samples(samples: &Plane<u16>, file: &[u8]) -> Result<Plane<usize>> {
    let steps = block::steps(segments::table(file)?);
    Ok(Plane::from_fn(samples.width().div_ceil(SIDE), samples.height().div_ceil(SIDE), |column, row| {
        let coefficients = block::forward(&block::cut_shifted(samples, column, row));
        block::quantise(&coefficients, &steps).iter().skip(1).filter(|&&index| index != 0.0).count()
    }))
}

/// The same for the file's own blocks, decoded with their padding and transformed again.
pub fn count_in_file(file: &[u8], shape: Shape) -> Result<Plane<usize>> {
    let (mut whole, size) = (file.to_vec(), block::padded_for_header((shape.width, shape.height)));
    segments::set_size(&mut whole, size)?;
    count_in_samples(&jfif::grey_from_jpeg(&whole, size)?, file)
}
