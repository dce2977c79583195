//! Bulatov's block schemes, in which one polynomial through old and new points of a uniform grid
//! satisfies the equation at each new point.
//!
//! A step covers θ from 0 to 1. Its values are differences from the one at θ = 0: first those at
//! the new points θ = 1/s, 2/s, …, 1, then those at the old points θ = -1/s, -2/s, ….

use crate::collocation::{centred, collocate, lagrange};
use crate::complex::Complex;
use crate::matrix::{Matrix, Vector, whole};
use crate::{Coefficients, EXACT, Extended, Flaw, Method, Scheme};

/// The highest degree of a block scheme.
const MOST: usize = 8;

/// The scheme with `s` new points and a polynomial of degree `m`. Matrices are `[row][column]`.
#[derive(Clone, Copy, Debug)]
pub struct BlockScheme {
    /// The equations of the new points, as the stages of a step whose A⁻¹ is the part of `slopes`
    /// that concerns them. Its dense output is the polynomial through those points alone.
    pub stages: Scheme<Extended, MOST>,
    /// The step times the slope at new point q is `Σ_j slopes[q][j] V_j`.
    pub slopes: [[Extended; MOST]; MOST],
    /// `u(θ) = x0 + θ Σ_k (2θ - 1)^k Σ_j dense[k][j] V_j`.
    pub dense: [[Extended; MOST]; MOST],
}

impl BlockScheme {
    /// Needs 1 ≤ `s` ≤ `m` ≤ 8.
    pub fn new(s: usize, m: usize) -> Result<Self, Flaw> {
        Flaw::check_stage_count(m, MOST)?;
        Flaw::check_stage_count(s, m)?;
        let place = |j: usize| if j < s { whole(j + 1) } else { -whole(j + 1 - s) };
        let nodes = Vector::<MOST>::from_fn(m, |j| place(j) / whole(s));
        let (mut slopes, mut dense) = (Matrix::<MOST>::zero(m), Matrix::<MOST>::zero(m));
        for j in 0..m {
            let basis = lagrange(&nodes, j);
            dense.set_column(j, &Vector::from_fn(m, |k| basis.terms[k] / nodes[j]));
            let slope = |theta: Extended| {
                basis.at(centred(theta)) + theta * 2.0 * basis.derivative().at(centred(theta))
            };
            slopes.set_column(j, &Vector::from_fn(m, |q| slope(nodes[q]) / nodes[j]));
        }

        let collocation = collocation(&nodes[..s])?;
        let mut stages = collocation.scheme()?;
        if m > s {
            let a = slopes.block(0..s).inverse().ok_or(Flaw::IllConditioned)?;
            Method { a, ..collocation }.fill_block(
                0..s,
                &mut stages,
                &mut [Complex::ZERO; MOST],
            )?;
            stages.a = a.rows;
        }
        Ok(Self { stages, slopes: slopes.rows, dense: dense.rows })
    }
}

fn collocation(nodes: &[Extended]) -> Result<Method<MOST>, Flaw> {
    let (mut a, mut b) = ([Extended::ZERO; MOST * MOST], [Extended::ZERO; MOST]);
    let (a, b) = (&mut a[..nodes.len().pow(2)], &mut b[..nodes.len()]);
    collocate(nodes, a, b);
    Method::new(Coefficients { a, b, c: nodes, embedded: None, uncertainty: Some(EXACT) })
}
