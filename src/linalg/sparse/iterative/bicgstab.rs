//! BiCGSTAB (van der Vorst, 1992), preconditioned from the right so that its residual is the true one.
//!
//! Its memory is the same however long it runs. Each half of its step counts as an iteration here,
//! and may be the last.

use alloc::vec::Vec;

use crate::error::Cause;
use crate::linalg::layout::real_system::Accuracy;
use crate::linalg::sparse::memory::filled;
use crate::linalg::vectors::{add_multiple, largest_weighted, weighted_dot};
use crate::scalar::Real;

/// The updated residual drifts from the true one. That is computed anew after so many iterations,
/// or after one that was this many times the first.
const TRUSTED_ITERATIONS: u32 = 12;
const TRUSTED_GROWTH: f32 = 10.0;
/// The second half goes at least as far as it would at this cosine between the residual and its
/// image. With advection that can be near zero, and the iteration would break down (Sleijpen and
/// van der Vorst, 1995).
const LEAST_COSINE: f32 = 0.3;
/// An iteration has stalled if so many do not halve its residual, and one more for each few points
/// along the side of a square grid, which an error must cross.
const PATIENCE: u32 = 40;
const POINTS_PER_ITERATION: usize = 4;

pub trait Operator<R> {
    /// Sets `direction` to the preconditioned `residual`, and `product` to the matrix times that.
    fn apply(&mut self, residual: &[R], direction: &mut [R], product: &mut [R]);
    /// Sets `out` to `rhs` less the matrix times `x`, and to zero where that is round-off.
    fn residual(&self, x: &[R], rhs: &[R], out: &mut [R]);
}

/// How a solve went.
#[derive(Clone, Copy)]
pub struct Effort {
    pub iterations: u32,
    pub converged: bool,
}

#[derive(Clone)]
pub struct BiCgStab<R> {
    x: Vec<R>,
    residual: Vec<R>,
    shadow: Vec<R>,
    search: Vec<R>,
    direction: Vec<R>,
    /// The products of the two halves.
    products: [Vec<R>; 2],
}

/// The sizes of the residuals so far.
struct Progress<'a, R> {
    weights: &'a [R],
    target: R,
    first: R,
    latest: R,
    highest: R,
    /// The size at the latest halving, and the iteration by which another is due.
    halved: R,
    deadline: u32,
    patience: u32,
    iterations: u32,
    most: u32,
}

impl<R: Real> Progress<'_, R> {
    /// Notes the residual of one more iteration, and returns whether to go on.
    fn note(&mut self, residual: &[R]) -> bool {
        self.iterations += 1;
        self.latest = largest_weighted(residual, self.weights);
        self.highest = self.highest.max(self.latest);
        if self.latest <= self.halved * R::HALF {
            (self.halved, self.deadline) = (self.latest, self.iterations + self.patience);
        }
        self.is_unfinished()
    }

    fn is_unfinished(&self) -> bool {
        self.latest > self.target
            && self.latest.is_finite()
            && self.iterations < self.deadline.min(self.most)
    }

    fn dot(&self, a: &[R], b: &[R]) -> R {
        weighted_dot(a, b, self.weights, self.first.recip())
    }
}

impl<R: Real> BiCgStab<R> {
    pub fn new(size: usize) -> Result<Self, Cause> {
        let vector = || filled(size, R::ZERO);
        Ok(Self {
            x: vector()?,
            residual: vector()?,
            shadow: vector()?,
            search: vector()?,
            direction: vector()?,
            products: [vector()?, vector()?],
        })
    }

    /// Overwrites `rhs` with the solution if it converges. Even a small one must be halved, or
    /// many short steps could each pass with no correction at all.
    pub fn solve(
        &mut self,
        operator: &mut impl Operator<R>,
        rhs: &mut [R],
        Accuracy { weights, absolute, relative }: Accuracy<'_, R>,
        most: u32,
    ) -> Effort {
        let first = largest_weighted(rhs, weights);
        let wanted = (first * R::HALF).min(absolute).max(absolute * R::EPSILON);
        let patience = PATIENCE + (rhs.len().isqrt() / POINTS_PER_ITERATION) as u32;
        let mut progress = Progress {
            weights,
            target: wanted.max(first * relative).max(R::MIN_POSITIVE),
            first,
            latest: first,
            highest: first,
            halved: first,
            deadline: patience,
            patience,
            iterations: 0,
            most,
        };
        self.x.fill(R::ZERO);
        self.residual.copy_from_slice(rhs);
        loop {
            let before = progress.iterations;
            self.run(operator, &mut progress);
            if progress.iterations > TRUSTED_ITERATIONS
                || progress.highest > first * R::from_f32(TRUSTED_GROWTH)
            {
                operator.residual(&self.x, rhs, &mut self.residual);
                progress.latest = largest_weighted(&self.residual, weights);
            }
            if progress.iterations == before || !progress.is_unfinished() {
                break;
            }
        }
        let converged = progress.latest <= progress.target && first.is_finite();
        if converged {
            rhs.copy_from_slice(&self.x);
        }
        Effort { iterations: progress.iterations, converged }
    }

    /// Iterates from the current residual, until it is done or breaks down.
    fn run(&mut self, operator: &mut impl Operator<R>, progress: &mut Progress<'_, R>) {
        let Self { x, residual, shadow, search, direction, products: [v, t] } = self;
        shadow.copy_from_slice(residual);
        search.copy_from_slice(residual);
        let mut rho = progress.dot(shadow, residual);
        let is_usable = |coefficient: R| coefficient.is_finite() && coefficient != R::ZERO;
        while is_usable(rho) {
            operator.apply(search, direction, v);
            let alpha = rho / progress.dot(shadow, v);
            if !is_usable(alpha) {
                return;
            }
            add_multiple(x, alpha, direction);
            add_multiple(residual, -alpha, v);
            if !progress.note(residual) {
                return;
            }

            operator.apply(residual, direction, t);
            let (along, square) = (progress.dot(t, residual), progress.dot(t, t));
            let least =
                (progress.dot(residual, residual) / square).sqrt() * R::from_f32(LEAST_COSINE);
            let omega = (along / square).abs().max(least) * along.signum();
            if !is_usable(omega) {
                return;
            }
            add_multiple(x, omega, direction);
            add_multiple(residual, -omega, t);
            if !progress.note(residual) {
                return;
            }

            let next = progress.dot(shadow, residual);
            let beta = (next / rho) * (alpha / omega);
            for ((search, &residual), &v) in search.iter_mut().zip(&*residual).zip(&*v) {
                *search = residual + beta * (*search - omega * v);
            }
            rho = next;
        }
    }
}
