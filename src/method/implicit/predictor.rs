//! The first guess at the stages.

use core::hint::cold_path;

use super::rows::groups;
use super::systems::Decoupled;
use super::{Plan, Stages};
use crate::iteration::matrix::Matrix;
use crate::linalg::size::Size;
use crate::method::polynomial::Polynomial;
use crate::problem::context::Context;
use crate::problem::system::Shape;
use crate::scalar::{Lanes, Real};

/// A polynomial says nothing of times more than this many of its own steps away.
const FARTHEST_REACH: f32 = 12.0;

/// A collocation polynomial is moved this share of the way to the one of lower degree through its
/// stages alone. Its top term holds most of the noise that extrapolation magnifies.
pub const TOP_TERM_DAMPING: f32 = 0.35;

/// A component at rest is not believed to move this many times faster in the next step.
const PLAUSIBLE_SPEED_UP: f32 = 8.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    /// From the last step, so the components are known to keep their magnitudes.
    Continued,
    Blind,
}

/// Counts the predictions in which extrapolated noise is yet to be looked for.
#[derive(Clone, Copy)]
pub struct NoiseCheck(u8);

impl NoiseCheck {
    pub const OFF: Self = Self(0);
    /// After a failed attempt. Noise that lasts longer makes another fail.
    pub const ON: Self = Self(12);
}

/// How the last step's polynomial was continued.
pub struct Continuation<'a, R: Real, Z: Size, const W: usize> {
    pub previous: &'a Polynomial<R, Z, W>,
    /// The new step over the last.
    reach: R,
    /// What damping took from each stage, for a top coefficient of 1.
    pub damped: [R; W],
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Sets the increments for a step of size `h`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn predict<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        previous: Option<&Polynomial<R, D::Size, W>>,
        h: R,
    ) -> Guess {
        let Some(continuation) = self.extrapolate::<L>(previous, h) else { return Guess::Blind };
        self.check_for_noise::<L>(context, &continuation);
        Guess::Continued
    }

    /// Sets the increments from `previous` if that reaches so far, and otherwise to zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn extrapolate<'a, L: Plan>(
        &mut self,
        previous: Option<&'a Polynomial<R, D::Size, W>>,
        h: R,
    ) -> Option<Continuation<'a, R, D::Size, W>> {
        if let Some(previous) = previous {
            let reach = h * (R::ONE / previous.interval.size);
            if reach.abs() <= R::from_f32(FARTHEST_REACH) {
                let damped = self.continue_polynomial::<L>(previous, reach);
                return Some(Continuation { previous, reach, damped });
            }
        }
        self.increments.fill([R::ZERO; W]);
        None
    }

    #[inline]
    pub fn check_for_noise<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        continuation: &Continuation<'_, R, D::Size, W>,
    ) {
        if self.noise_check.0 > 0 {
            self.drop_noise::<L>(context, continuation.previous, continuation.reach);
        }
    }

    /// Z_j = u(1 + c_j reach) - u(1), for the last step's polynomial u. Returns what damping took
    /// from each stage, for a top coefficient of 1.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn continue_polynomial<L: Plan>(
        &mut self,
        previous: &Polynomial<R, D::Size, W>,
        reach: R,
    ) -> [R; W] {
        let (one, mut damped) = (F::Lanes::splat(R::ONE), [R::ZERO; W]);
        for at in groups::<R, F::Lanes>(0..L::STAGES) {
            let beyond = F::Lanes::load(&self.formula.nodes[at..]).times(Lanes::splat(reach));
            let theta = one.plus(beyond);
            let (centred, mut power, mut basis) = (theta.plus(beyond), theta, [one; W]);
            for term in &mut basis {
                *term = power.minus(one);
                power = power.times(centred);
            }
            if usize::from(previous.terms) != L::STAGES {
                cold_path();
                self.expand(previous, &basis[..usize::from(previous.terms).min(W)], at);
                continue;
            }
            if L::BY_DEFECT && L::STAGES >= 3 {
                let leading = R::TWO.powi(L::STAGES as i32 - 1) * R::from_f32(TOP_TERM_DAMPING);
                let mut beyond_stages = F::Lanes::splat(leading);
                for &node in &self.formula.nodes[..L::STAGES] {
                    beyond_stages = beyond_stages.times(theta.minus(Lanes::splat(node)));
                }
                beyond_stages.store(&mut damped[at..]);
                basis[L::STAGES - 1] = basis[L::STAGES - 1].minus(beyond_stages);
            }
            self.expand(previous, &basis[..L::STAGES], at);
        }
        damped
    }

    /// Sets one group of lanes of the increments, from what each term of `previous` adds there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expand(&mut self, previous: &Polynomial<R, D::Size, W>, basis: &[F::Lanes], at: usize) {
        for (row, coefficients) in self.increments.iter_mut().zip(&*previous.coefficients) {
            let mut sum = F::Lanes::splat(R::ZERO);
            for (&term, &coefficient) in basis.iter().zip(coefficients) {
                sum = sum.plus_product(term, Lanes::splat(coefficient));
            }
            sum.store(&mut row[at..]);
        }
    }

    /// A component at rest holds only what the iteration left. Extrapolation can blow that up until
    /// the next iteration struggles and leaves as much again, for ever; so it is predicted to stay.
    #[inline(never)]
    fn drop_noise<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        previous: &Polynomial<R, D::Size, W>,
        reach: R,
    ) {
        self.noise_check.0 -= 1;
        let plausible = R::from_f32(PLAUSIBLE_SPEED_UP) * reach.abs();
        for (i, row) in self.increments.iter_mut().enumerate() {
            let moved = (previous.end[i] - previous.start[i]).abs();
            let at_rest = moved * context.tolerance.weights()[i] < R::ONE;
            if at_rest && row[L::STAGES - 1].abs() > plausible * moved {
                *row = [R::ZERO; W];
            }
        }
    }
}
