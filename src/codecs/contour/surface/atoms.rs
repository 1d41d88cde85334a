//! The atoms of each level, and the surface that their coefficients make.
//!
//! The basis is bilinear hat functions at every scale, each cut along the cracks. An *atom* is a connected part of
//! one hat: the corners of pieces that meet at one node of the grid and hang together.

use wide::f32x4;

use super::bilinear::refine;
use super::level::{Level, Member, NONE, Scratch};
use super::pyramid::Pyramid;
use crate::depth::Plane;

/// An atom exists if its energy is at least this times its cell's side. A line one pixel wide has 0.67.
const LEAST_ENERGY: f32 = 0.3;
/// Regions of fewer pixels than this, or than a cell, have no atoms.
const LEAST_AREA: f32 = 8.0;

#[derive(Debug, Clone, Copy)]
pub struct Atom {
    /// Where its corners lie in the list of members.
    start: u32,
    end: u32,
    /// One over its norm, so that a step of one size changes every atom by the same energy.
    pub scale: f32,
    /// Its node's column and row.
    pub node: (u16, u16),
}

/// The atoms of one level, in the order of their nodes, row by row.
#[derive(Debug)]
pub struct Atoms {
    pub list: Vec<Atom>,
    members: Vec<Member>,
}

impl Atoms {
    fn new(level: &Level, areas: &[f32]) -> Self {
        let size = level.size as f32;
        let (least_energy, least_area) = (LEAST_ENERGY * size, (size * size).max(LEAST_AREA));
        let room = level.pieces.len() + level.columns + level.rows + 1;
        let mut atoms =
            Self { list: Vec::with_capacity(room), members: Vec::with_capacity(4 * level.pieces.len()) };
        let mut scratch = Scratch::default();
        for row in 0..=level.rows {
            for column in 0..=level.columns {
                level.for_groups(
                    (column, row),
                    &mut scratch,
                    #[inline(always)]
                    |group| {
                        let energy = group
                            .iter()
                            .fold(0.0, |sum, at| sum + level.moments_of(at.piece()).energy(at.corner()));
                        // Slivers, and regions much smaller than a cell, are left to the finer levels.
                        if energy >= least_energy
                            && areas[level.pieces[group[0].piece()].region as usize] >= least_area
                        {
                            let start = atoms.members.len() as u32;
                            atoms.members.extend_from_slice(group);
                            let (end, node) = (atoms.members.len() as u32, (column as u16, row as u16));
                            atoms.list.push(Atom { start, end, scale: 1.0 / energy.sqrt(), node });
                        }
                    },
                );
            }
        }
        atoms
    }

    /// The pieces that `atom` covers, each with the corner that its node is. There is at least one.
    #[inline]
    pub fn members(&self, atom: &Atom) -> &[Member] {
        &self.members[atom.start as usize..atom.end as usize]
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
        let mut atoms = Vec::new();
        for level in &mut pyramid.levels {
            atoms.push(Atoms::new(level, &pyramid.areas));
            level.links = Default::default();
        }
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
            atoms
                .members(atom)
                .iter()
                .for_each(|at| values[at.piece()].as_mut_array()[at.corner()] += height);
        }
    }

    /// The corner values that the atoms of `level` alone give its pieces.
    pub fn own_values(&self, level: usize, coefficients: &Coefficients) -> Vec<f32x4> {
        let mut values = vec![f32x4::ZERO; self.pyramid.levels[level].pieces.len()];
        self.add_atoms(level, coefficients, &mut values);
        values
    }

    /// The corner values of the finest pieces.
    pub fn values(&self, coefficients: &Coefficients) -> Vec<f32x4> {
        let mut values = Vec::new();
        for level in (0..self.atoms.len()).rev() {
            values = self.inherit(level, &values, coefficients);
            self.add_atoms(level, coefficients, &mut values);
        }
        values
    }

    /// The surface's height above the bottom of the span, at every pixel.
    pub fn surface(&self, coefficients: &Coefficients) -> Plane<f32> {
        self.pyramid.paint(&self.values(coefficients))
    }
}
