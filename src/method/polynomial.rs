//! The result of a Runge-Kutta step, with its dense output.

use super::stepper::{CHORD_SHARES, Interval, Step};
use crate::linalg::size::{Allocator, Size};
use crate::scalar::{Lanes, Real};

/// u(θ) = x₀ + θ q(2θ - 1), plus the linear term that makes u(1) the end.
///
/// Powers of 2θ - 1 are far better conditioned on the step than powers of θ.
#[derive(Clone)]
pub struct Polynomial<R: Real, Z: Size, const W: usize> {
    pub interval: Interval<R>,
    pub start: Z::Vector<R>,
    pub end: Z::Vector<R>,
    pub end_slope: Z::Vector<R>,
    pub knows_end_slope: bool,
    /// The first `terms` coefficients of q, for each component.
    pub coefficients: Z::Vector<[R; W]>,
    pub terms: u8,
    pub retaken: Retaken<R>,
}

/// How a polynomial that was found by taking the step before it again reaches back into that step.
/// All zero for any other.
#[derive(Clone, Copy, Default)]
pub struct Retaken<R> {
    /// The θ at which the step that was asked for begins.
    pub lead: R,
    /// The share by which the interval has grown since it was first taken.
    pub stretch: R,
}

impl<R: Real, Z: Size, const W: usize> Polynomial<R, Z, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(size: Z, allocator: &mut Allocator) -> Self {
        Self {
            interval: Interval::default(),
            start: size.vector(R::ZERO, allocator),
            end: size.vector(R::ZERO, allocator),
            end_slope: size.vector(R::ZERO, allocator),
            knows_end_slope: false,
            coefficients: size.vector([R::ZERO; W], allocator),
            terms: 0,
            retaken: Retaken::default(),
        }
    }

    /// Component `i` of u(θ).
    #[inline]
    pub fn at(&self, theta: R, i: usize) -> R {
        let centred = theta + theta - R::ONE;
        let (mut here, mut at_end) = (R::ZERO, R::ZERO);
        for &coefficient in self.coefficients[i].iter().take(self.terms.into()).rev() {
            here = here.fast_mul_add(centred, coefficient);
            at_end += coefficient;
        }
        self.start[i] + theta * (self.end[i] - self.start[i] + (here - at_end))
    }
}

impl<R: Real, Z: Size, const W: usize> Step<R> for Polynomial<R, Z, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn interval(&self) -> &Interval<R> {
        &self.interval
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(&self) -> &[R] {
        &self.end
    }

    fn end_mut(&mut self) -> &mut [R] {
        &mut self.end
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_slope(&self) -> Option<&[R]> {
        self.knows_end_slope.then_some(&*self.end_slope)
    }

    #[inline]
    fn value(&self, share: R, i: usize) -> R {
        if share == R::ONE {
            return self.end[i];
        }
        self.at(share + self.retaken.lead * (R::ONE - share), i)
    }

    fn slope(&self, share: R, i: usize) -> R {
        let share = share + self.retaken.lead * (R::ONE - share);
        let centred = share + share - R::ONE;
        let (mut here, mut derivative, mut at_end) = (R::ZERO, R::ZERO, R::ZERO);
        for &coefficient in self.coefficients[i].iter().take(self.terms.into()).rev() {
            derivative = derivative.fast_mul_add(centred, here);
            here = here.fast_mul_add(centred, coefficient);
            at_end += coefficient;
        }
        let chord = self.end[i] - self.start[i] + (here - at_end);
        (chord + (share + share) * derivative) / self.interval.size
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn off_chord(&self, i: usize) -> R {
        // It is θ (q(2θ - 1) - q(1)), a sum with weights that the compiler knows.
        let [a, b, c] = CHORD_SHARES;
        let shares = [a, b, c, 1.0].map(R::from_f32);
        let centred = shares.map(|share| share + share - R::ONE);
        let (shares, centred) = (R::Four::load(&shares), R::Four::load(&centred));
        let (mut sum, mut power) = (R::Four::splat(R::ZERO), centred);
        for (k, &coefficient) in self.coefficients[i].iter().enumerate().skip(1) {
            if k >= self.terms.into() {
                break;
            }
            let weight = power.minus(Lanes::splat(R::ONE)).times(shares);
            (sum, power) =
                (sum.plus_product(weight, Lanes::splat(coefficient)), power.times(centred));
        }
        sum.absolute().largest_lane()
    }

    fn take_rounding(&mut self, i: usize, _: bool) -> R {
        let increment: R = self.coefficients[i].iter().take(self.terms.into()).copied().sum();
        let lost = increment - (self.end[i] - self.start[i]);
        // Anything larger is a correction that the end has had.
        if lost.abs() <= self.end[i].abs() * R::EPSILON { lost } else { R::ZERO }
    }
}
