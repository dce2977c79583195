//! The poles of the stability function, as [`collocate_theory::HermitePoles`] derives and describes them.

use super::coefficients::{BLANK, repeat};
use super::terms::{MOST_TERMS, Row};
use crate::scalar::Coefficient;

#[derive(Clone, Copy)]
pub struct Pole {
    pub inverse: [Coefficient; 2],
    pub into: [Row; 2],
    pub back: [Row; 2],
    pub damping: [[Row; 2]; 2],
}

#[derive(Clone, Copy)]
pub struct Poles {
    pub poles: [Pole; MOST_TERMS / 2],
    pub damping: [Row; 2],
}

#[expect(clippy::large_const_arrays, reason = "it is only read while compiling")]
const ALL: [Poles; MOST_TERMS - 1] = collocate_macros::hermite_poles!();

/// A copy, so that a program holds only the poles that it uses.
#[inline]
pub const fn poles<const P: usize>() -> &'static Poles {
    const { &{ ALL[if P < ALL.len() { P } else { 0 }] } }
}

impl Poles {
    const fn new(given: &[Pole], damping: [Row; 2]) -> Self {
        let blank = [BLANK; 2];
        let inverse = [Coefficient::new(1.0), Coefficient::ZERO];
        let mut poles = [Pole { inverse, into: blank, back: blank, damping: [blank; 2] }; _];
        repeat!(k in 0, given.len() => poles[k] = given[k]);
        Self { poles, damping }
    }
}

const fn rows(first: &[f64], second: &[f64]) -> [Row; 2] {
    let mut rows = [BLANK; 2];
    repeat!(r in 0, first.len() => (rows[0][r], rows[1][r]) = (Coefficient::new(first[r]), Coefficient::new(second[r])));
    rows
}
