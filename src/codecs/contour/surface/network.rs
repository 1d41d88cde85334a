//! A small neural network that gives the odds of a few decisions from a list of features, and goes on learning
//! as it codes. Single precision in a fixed order makes it the same in every build.

use wide::f32x4;

use crate::entropy::Coder;
use crate::entropy::mixing::{Logistic, add_scaled, dot, prediction_error};

/// The hidden layer has four units for each.
const QUADS: usize = 8;
/// How many decisions a network has odds for.
pub const OUTPUTS: usize = 4;
/// A stored weight is a signed byte, in steps of this.
const WEIGHT_STEP: f32 = 1.0 / 40.0;

/// How fast the features' rows and the outputs' rows learn while coding.
const RATES: (f32, f32) = (0.012, 0.001);

type Row = [f32x4; QUADS];

/// The features that hold for one event. Each is a row of the network.
#[derive(Debug, Clone, Copy)]
pub struct Features {
    rows: [u16; 47],
    count: u16,
}

impl Features {
    pub const NONE: Self = Self { rows: [0; 47], count: 0 };

    #[inline]
    pub fn add(&mut self, row: usize) {
        self.rows[usize::from(self.count)] = row as u16;
        self.count += 1;
    }

    pub fn rows(&self) -> &[u16] {
        &self.rows[..self.count.into()]
    }
}

/// One event as the network saw it, with the decisions that were taken.
#[cfg(feature = "training")]
#[derive(Debug, Clone, Copy)]
pub struct Example {
    pub features: Features,
    pub decisions: [Option<bool>; OUTPUTS],
}

#[derive(Clone)]
pub struct Network {
    /// A row for each output, then one for each feature.
    rows: Vec<Row>,
    biases: [f32; OUTPUTS],
    logistic: &'static Logistic,
    /// How fast the features' rows and the outputs' rows learn.
    pub rates: (f32, f32),
    /// What has been coded, if it is being collected for training.
    #[cfg(feature = "training")]
    pub examples: Option<Vec<Example>>,
}

/// An event whose decisions are being coded.
pub struct Event<'a> {
    features: &'a Features,
    hidden: Row,
    /// The log-likelihood's gradient at the hidden layer, times the features' learning rate.
    gradient: Row,
    #[cfg(feature = "training")]
    decisions: [Option<bool>; OUTPUTS],
}

impl Network {
    pub const fn stored_bytes(features: usize) -> usize {
        (OUTPUTS + features) * 4 * QUADS
    }

    pub fn load(weights: &[u8]) -> Self {
        let mut rows = vec![[f32x4::ZERO; QUADS]; weights.len() / (4 * QUADS)];
        for (weight, &byte) in bytemuck::cast_slice_mut(&mut rows).iter_mut().zip(weights) {
            *weight = f32::from(byte as i8) * WEIGHT_STEP;
        }
        Self {
            rows,
            biases: [0.0; OUTPUTS],
            logistic: Logistic::tables(),
            rates: RATES,
            #[cfg(feature = "training")]
            examples: None,
        }
    }

    /// What [`Self::load`] reads. The biases are not stored: they start at 0 for every map.
    #[cfg(feature = "training")]
    pub fn store(&self) -> Vec<u8> {
        let weights = self.rows.iter().flatten().flat_map(|quad| quad.to_array());
        weights.map(|weight| (weight / WEIGHT_STEP).round() as i8 as u8).collect()
    }

    #[cfg(feature = "training")]
    pub fn forget_biases(&mut self) {
        self.biases = [0.0; OUTPUTS];
    }

    #[inline(always)]
    pub fn begin<'a>(&self, features: &'a Features) -> Event<'a> {
        let mut hidden = [f32x4::ZERO; QUADS];
        for &row in features.rows() {
            hidden
                .iter_mut()
                .zip(&self.rows[OUTPUTS + usize::from(row)])
                .for_each(|(sum, weight)| *sum += *weight);
        }
        hidden.iter_mut().for_each(|sum| *sum = sum.fast_max(f32x4::ZERO));
        Event {
            features,
            hidden,
            gradient: [f32x4::ZERO; QUADS],
            #[cfg(feature = "training")]
            decisions: [None; OUTPUTS],
        }
    }

    /// The probability in 1/65536 that decision `output` is true.
    #[inline]
    pub fn chance(&self, event: &Event, output: usize) -> u16 {
        self.logistic.squash(dot(&event.hidden, &self.rows[output]) + self.biases[output])
    }

    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, event: &mut Event, output: usize, bit: bool) -> bool {
        let chance = self.chance(event, output);
        let bit = coder.code(chance, bit);
        let error = prediction_error(chance, bit);
        let (weights, step) = (&mut self.rows[output], error * self.rates.1);
        add_scaled(&mut event.gradient, weights, error * self.rates.0);
        add_scaled(weights, &event.hidden, step);
        self.biases[output] += step;
        #[cfg(feature = "training")]
        event.decisions[output].replace(bit);
        bit
    }

    /// Lets the features' rows learn from the event's decisions.
    #[inline]
    pub fn end(&mut self, event: &Event) {
        let mut change = event.gradient;
        change.iter_mut().zip(&event.hidden).for_each(|(by, unit)| *by &= unit.simd_gt(f32x4::ZERO));
        for &row in event.features.rows() {
            self.rows[OUTPUTS + usize::from(row)]
                .iter_mut()
                .zip(&change)
                .for_each(|(weight, by)| *weight += *by);
        }
        #[cfg(feature = "training")]
        if let Some(examples) = &mut self.examples {
            examples.push(Example { features: *event.features, decisions: event.decisions });
        }
    }
}
