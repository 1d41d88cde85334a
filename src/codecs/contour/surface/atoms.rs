//! The atoms of each level, and the surface that their coefficients make.

use wide::f32x4;

use super::bilinear::refine;
use super::pyramid::{Level, NONE, Pyramid};
use super::sets::Sets;

/// An atom exists if its energy is at least this times its cell's side. A line one pixel wide has 0.67.
const LEAST_ENERGY: f32 = 0.3;
/// Regions of fewer pixels than this, or than a cell, have no atoms.
const LEAST_AREA: f32 = 8.0;

#[derive(Debug, Clone, Copy)]
pub struct Atom {
    /// Where its corners lie in the list of members, which holds them as `4 * piece + corner`.
    start: u32,
    end: u32,
    /// One over its norm, so that a step of one size changes every atom by the same energy.
    pub scale: f32,
    /// Its node's column and row.
    pub node: (u16, u16),
}

/// The atoms of one level, in the order of their nodes, row by row.
#[derive(Debug, Default)]
pub struct Atoms {
    pub list: Vec<Atom>,
    members: Vec<u32>,
}

impl Atoms {
    pub fn new(level: &Level, areas: &[f32]) -> Self {
        let mut sets = Sets::new(4 * level.pieces.len());
        for (links, [a, b, c, d]) in level.links.iter().zip([[1, 0, 3, 2], [2, 0, 3, 1]]) {
            for &(first, second) in links {
                sets.join(4 * first + a, 4 * second + b);
                sets.join(4 * first + c, 4 * second + d);
            }
        }
        let size = level.size as f32;
        let (least_energy, least_area) = (LEAST_ENERGY * size, (size * size).max(LEAST_AREA));
        let (mut atoms, mut around) = (Self::default(), Vec::new());
        for row in 0..=level.rows {
            for column in 0..=level.columns {
                around.clear();
                for corner in [3, 2, 1, 0] {
                    let cell = level.cell(
                        column.wrapping_sub(corner as usize & 1),
                        row.wrapping_sub(corner as usize >> 1),
                    );
                    around.extend(cell.map(|piece| (sets.root(4 * piece + corner), 4 * piece + corner)));
                }
                if around.iter().any(|(root, _)| *root != around[0].0) {
                    around.sort_by_key(|&(root, _)| root);
                }
                for members in around.chunk_by(|a, b| a.0 == b.0) {
                    let energy = members.iter().fold(0.0, |sum, &(_, at)| {
                        sum + level.moments[at as usize / 4].energy(at as usize % 4)
                    });
                    // Slivers, and regions much smaller than a cell, are left to the finer levels.
                    if energy >= least_energy
                        && areas[level.pieces[members[0].1 as usize / 4].region as usize] >= least_area
                    {
                        let start = atoms.members.len() as u32;
                        atoms.members.extend(members.iter().map(|&(_, member)| member));
                        let (end, node) = (atoms.members.len() as u32, (column as u16, row as u16));
                        atoms.list.push(Atom { start, end, scale: 1.0 / energy.sqrt(), node });
                    }
                }
            }
        }
        atoms
    }

    /// The pieces that `atom` covers, each with the corner that its node is.
    #[inline]
    pub fn members(&self, atom: &Atom) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        self.members[atom.start as usize..atom.end as usize]
            .iter()
            .map(|&member| (member as usize / 4, member as usize % 4))
    }
}

/// All that the cracks imply.
pub struct Basis {
    pub pyramid: Pyramid,
    /// By level.
    pub atoms: Vec<Atoms>,
}

/// A surface in a basis, in whole steps.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Coefficients {
    /// The step for an atom of norm 1.
    pub step: f32,
    /// Each region's height above the bottom of the span.
    pub constants: Vec<i32>,
    /// By level and atom.
    pub atoms: Vec<Vec<i32>>,
}

impl Basis {
    pub fn new(mut pyramid: Pyramid) -> Self {
        let atoms = pyramid.levels.iter().map(|level| Atoms::new(level, &pyramid.areas)).collect();
        pyramid.levels.iter_mut().for_each(|level| level.links = Default::default());
        Self { pyramid, atoms }
    }

    pub fn zero(&self, step: f32) -> Coefficients {
        let atoms = self.atoms.iter().map(|atoms| vec![0; atoms.list.len()]).collect();
        Coefficients { step, constants: vec![0; self.pyramid.areas.len()], atoms }
    }

    /// The step of a region's constant. Below one sample, finer is of no use.
    pub fn constant_step(&self, region: usize, step: f32) -> f32 {
        (step / self.pyramid.areas[region].sqrt()).max(1.0)
    }

    /// The corner values that the pieces of `level` inherit from those `above`, or from their regions' constants.
    pub fn inherit(&self, level: usize, above: &[f32x4], coefficients: &Coefficients) -> Vec<f32x4> {
        let constant = |region: usize| {
            coefficients.constants[region] as f32 * self.constant_step(region, coefficients.step)
        };
        let pieces = self.pyramid.levels[level].pieces.iter();
        pieces
            .map(|piece| {
                if piece.parent == NONE {
                    f32x4::splat(constant(piece.region as usize))
                } else {
                    refine(above[piece.parent as usize], piece.quadrant)
                }
            })
            .collect()
    }

    /// Adds the atoms of `level` to the corner `values` of its pieces.
    pub fn add_atoms(&self, level: usize, coefficients: &Coefficients, values: &mut [f32x4]) {
        let atoms = &self.atoms[level];
        for (atom, &count) in
            atoms.list.iter().zip(&coefficients.atoms[level]).filter(|(_, count)| **count != 0)
        {
            let height = count as f32 * (coefficients.step * atom.scale);
            atoms.members(atom).for_each(|(piece, corner)| values[piece].as_mut_array()[corner] += height);
        }
    }

    /// The surface's height above the bottom of the span, at every pixel.
    pub fn surface(&self, coefficients: &Coefficients) -> crate::depth::Plane<f32> {
        let mut values = Vec::new();
        for level in (0..self.atoms.len()).rev() {
            values = self.inherit(level, &values, coefficients);
            self.add_atoms(level, coefficients, &mut values);
        }
        self.pyramid.paint(&values)
    }
}
