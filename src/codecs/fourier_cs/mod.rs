//! Compressed sensing: send a random few of the map's frequencies, and let the decoder work out the rest.
//!
//! A seeded mask picks conjugate pairs, densely at low frequencies (`sampling`). Their values are quantised with
//! a dead zone and range coded (`syntax`), at the measurement rate that gives the least error (`search`). The
//! decoder looks for the picture with the fewest edges that agrees with them (`recover`). `paper` has the published
//! variant's own code for mask and values.
//!
//! Zhao, Wang, Zeng, Liu and Bai, "Depth coding based on compressed sensing with optimized measurement and
//! quantization", 2014.

mod levels;
mod overlays;
mod paper;
mod recover;
mod sampling;
mod search;
mod syntax;
#[cfg(test)]
mod tests;
mod transform;

use recover::recover;
use sampling::{CANDIDATES, Frequencies};
use syntax::Measurements;
use transform::Transform;

use super::{About, Codec, Encoder, Overlay, OverlayKind, Parameter, Query, Shape, Source, Values};
use crate::Result;
use crate::depth::{Photo, Plane};

pub struct FourierCs;

static ABOUT: About = About {
    name: "fourier-cs",
    id: 6,
    title: "Fourier compressed sensing",
    summary: "A random few of the map's frequencies, from which the decoder works out the rest",
    how_it_works: "The encoder measures only some of the waves that make up the map, picked at random. \
        Added up, they give a blurred picture full of ripples. \
        The decoder then looks for the map with the fewest edges that fits them, and the edges come back sharp.",
    citation: Some(
        "Zhao, Wang, Zeng, Liu and Bai, \
        Depth coding based on compressed sensing with optimized measurement and quantization, 2014",
    ),
    parameters: &[
        Parameter {
            key: "seed",
            label: "Mask",
            help: "Starts the random choice of frequencies",
            values: Values::Seed { default: 1 },
        },
        Parameter {
            key: "rate",
            label: "Measurement rate",
            help: "The share of frequencies that are measured. 0 lets the encoder choose",
            values: Values::Real { min: 0.0, max: 1.0, default: 0.0 },
        },
        Parameter {
            key: "falloff",
            label: "Density falloff",
            help: "The power by which the mask thins out towards high frequencies. 0 lets the encoder choose",
            values: Values::Whole { min: 0, max: 8, default: 0 },
        },
        Parameter {
            key: "dead-zone",
            label: "Dead zone",
            help: "The width, in quantiser steps, of the values that become zero",
            values: Values::Real { min: 1.0, max: 2.0, default: 1.0 },
        },
        Parameter {
            key: "gamma",
            label: "Total variation γ",
            help: "How strongly recovery flattens the map between edges",
            values: Values::Real { min: 0.001, max: 0.25, default: 0.1 },
        },
        Parameter {
            key: "tau",
            label: "Sparsity τ",
            help: "The weight of the l1 norm of the map's Haar wavelets in recovery",
            values: Values::Real { min: 0.0, max: 0.25, default: 0.025 },
        },
        Parameter {
            key: "rounds",
            label: "Rounds",
            help: "How long the decoder works. 0 leaves the zero-filled picture",
            values: Values::Whole { min: 0, max: 255, default: 48 },
        },
        Parameter {
            key: "masks",
            label: "Masks drawn",
            help: "Of this many masks, the one with the lowest sidelobe is taken",
            values: Values::Whole { min: 1, max: CANDIDATES as u32, default: CANDIDATES as u32 },
        },
        Parameter {
            key: "scale",
            label: "Quantiser's scale k",
            help: "How many steps the map's span has. The largest is as good as no quantiser. 0 lets the encoder choose",
            values: Values::Whole { min: 0, max: search::FINEST_SCALE as u32, default: 0 },
        },
        Parameter::variant(
            "tuned sends a seed for the mask, models the measurements by their neighbours and spares strong edges \
            in recovery; paper sends the mask, codes without context and recovers with plain l1 and total variation",
        ),
    ],
    paper_defaults: &[("gamma", 0.02), ("tau", 0.004), ("rounds", 96.0)],
    overlays: &[
        Overlay {
            name: "spectrum",
            label: "Spectrum",
            help: "The strength of each frequency, lowest in the middle: of the original if it is open, \
                else of the recovered map",
            kind: OverlayKind::Picture,
        },
        Overlay {
            name: "mask",
            label: "Mask",
            help: "White frequencies are in the file. Each has its conjugate opposite the middle",
            kind: OverlayKind::Picture,
        },
        Overlay {
            name: "recovery",
            label: "Zero-filled and recovered",
            help: "Left: the measured frequencies alone. Right: what the decoder makes of them",
            kind: OverlayKind::Picture,
        },
    ],
    max_pixels: 1 << 22,
    tolerance: 1.0 / 256.0,
    ..About::PLAIN
};

fn read(stream: &[u8], shape: Shape) -> Result<Measurements> {
    Measurements::read(stream, &Frequencies::new(transform::grid((shape.width, shape.height))))
}

impl Codec for FourierCs {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        Ok(Box::new(search::Sensor::new(source)))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        let measurements = read(stream, shape)?;
        let picture = recover(&measurements, &mut Transform::new(measurements.grid), &|picture| {
            if let Some(watch) = shape.watch {
                watch(&levels::to_samples(picture, shape));
            }
        });
        Ok(levels::to_samples(&picture, shape))
    }

    fn overlay(&self, stream: &[u8], shape: Shape, query: Query) -> Result<Photo> {
        let measurements = read(stream, shape)?;
        let mut transform = Transform::new(measurements.grid);
        Ok(match ABOUT.overlays[query.index].name {
            "spectrum" => {
                let picture = match query.source {
                    Some(source) => levels::from_samples(source.samples, shape),
                    None => recover(&measurements, &mut transform, &|_| {}),
                };
                overlays::spectrum(&transform.spectrum(&picture))
            }
            "mask" => overlays::mask(&measurements.measured()),
            _ => {
                let zero_filled = transform.picture(measurements.zero_filled());
                let both = [zero_filled, recover(&measurements, &mut transform, &|_| {})];
                overlays::side_by_side(both.map(|picture| levels::to_samples(&picture, shape)), shape.span)
            }
        })
    }

    fn statistics(&self, stream: &[u8], shape: Shape) -> Result<Vec<(&'static str, f64)>> {
        let Measurements { grid, indices, .. } = read(stream, shape)?;
        let parts = || indices.iter().flat_map(|(pair, parts)| &parts[..pair.parts(grid)]);
        let count = parts().count() as f64;
        Ok(vec![
            ("measured frequencies", count / (grid.0 * grid.1) as f64),
            ("measurements in the dead zone", parts().filter(|&&part| part == 0).count() as f64 / count),
        ])
    }
}
