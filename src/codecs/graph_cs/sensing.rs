//! Recovery of a block from its first Hadamard measurements, as a sparse sum of graph basis pictures.

use super::basis::{Basis, HADAMARD, PRECISION, Pixels, rescale};

/// How many measurements a block may take.
pub const MEASUREMENTS: [usize; 4] = [2, 4, 8, 12];

/// Bits of fraction that measurements gain for the pursuit.
const FRACTION: u32 = 8;
/// A picture of which the measurements see less than a quarter is passed over: it would magnify their noise.
/// With at most six rounds and levels under 2¹⁹, this also keeps all products within 60 bits.
const LEAST_LENGTH: i64 = 1 << (PRECISION - 2);

/// A basis picture, and what the measurements see of it.
#[derive(Clone, Copy)]
struct Atom {
    picture: [i64; 16],
    measured: [i64; 16],
}

fn dot(a: &[i64; 16], b: &[i64; 16]) -> i64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Atom {
    /// Takes away the multiple of `other` that leaves the two orthogonal as measured.
    fn deflate(&mut self, other: &Self, energy: i64) {
        let amount = (dot(&self.measured, &other.measured) << PRECISION) / energy;
        for (own, others) in [(&mut self.picture, &other.picture), (&mut self.measured, &other.measured)] {
            own.iter_mut().zip(others).for_each(|(own, other)| *own -= (amount * other) >> PRECISION);
        }
    }
}

/// Orthogonal matching pursuit in integers, from the first `count` of `levels`. It takes at most `count / 2`
/// pictures, and stops once what is unexplained is no more than the quantiser's noise.
pub fn recover(basis: &Basis, levels: &[i32; 16], count: usize, step: i32) -> Pixels {
    let mut atoms = basis.map(|picture| {
        let picture = picture.map(i64::from);
        let mut measured = [0; 16];
        for (entry, row) in measured.iter_mut().zip(&HADAMARD[..count]) {
            *entry = dot(&row.map(i64::from), &picture) >> PRECISION;
        }
        Atom { picture, measured }
    });
    let measured = std::array::from_fn(|at| if at < count { i64::from(levels[at]) << FRACTION } else { 0 });
    let mut rest = Atom { picture: [0; 16], measured };
    let noise = ((count as i64) << (2 * FRACTION)) / 12;
    for _ in 0..count / 2 {
        let (mut best, mut to_beat) = (None, 0);
        for atom in &atoms {
            let energy = dot(&atom.measured, &atom.measured);
            if energy >= LEAST_LENGTH * LEAST_LENGTH {
                let fit = dot(&atom.measured, &rest.measured).abs() / energy.isqrt();
                if fit > to_beat {
                    // Of pictures that fit about equally, the smoothest is the likeliest.
                    (best, to_beat) = (Some((*atom, energy)), fit + fit / 64);
                }
            }
        }
        let Some((chosen, energy)) = best else { break };
        rest.deflate(&chosen, energy);
        if dot(&rest.measured, &rest.measured) <= noise {
            break;
        }
        atoms.iter_mut().for_each(|atom| atom.deflate(&chosen, energy));
    }
    rest.picture.map(|value| rescale(-value, step, FRACTION))
}
