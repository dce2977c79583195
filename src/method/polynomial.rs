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
        self.at_each(theta, i)
    }

    /// Sets all components of u(θ) and of du/dθ. The powers of θ are formed once for them all.
    #[inline]
    pub fn sample(&self, theta: R, values: &mut [R], slopes: &mut [R]) {
        let (centred, terms) = (theta + theta - R::ONE, usize::from(self.terms).min(W));
        let (mut basis, mut power, mut derivative) = ([[R::ZERO; 2]; W], R::ONE, R::ZERO);
        for weights in &mut basis[..terms] {
            *weights = [theta * (power - R::ONE), power - R::ONE + (theta + theta) * derivative];
            (power, derivative) = (power * centred, derivative * centred + power);
        }
        for (i, (value, slope)) in values.iter_mut().zip(slopes).enumerate() {
            let rise = self.end[i] - self.start[i];
            let terms = basis[..terms].iter().zip(&self.coefficients[i]);
            let [moved, rate] = terms.fold([theta * rise, rise], |sum, (&weights, &term)| {
                sum.plus_product(weights, [term; 2])
            });
            (*value, *slope) = (self.start[i] + moved, rate);
        }
    }

    /// Component `i` of u at a θ in each lane.
    #[inline]
    fn at_each<V: Lanes<R>>(&self, theta: V, i: usize) -> V {
        let centred = theta.plus(theta).minus(V::splat(R::ONE));
        let (mut here, mut at_end) = (V::splat(R::ZERO), R::ZERO);
        for &coefficient in self.coefficients[i].iter().take(self.terms.into()).rev() {
            here = V::splat(coefficient).plus_product(here, centred);
            at_end += coefficient;
        }
        let mean_slope = V::splat(self.end[i] - self.start[i]).plus(here.minus(V::splat(at_end)));
        V::splat(self.start[i]).plus(theta.times(mean_slope))
    }
}

impl<R: Real, Z: Size, const W: usize> Step<R> for Polynomial<R, Z, W> {
    #[inline]
    fn interval(&self) -> &Interval<R> {
        &self.interval
    }

    #[inline]
    fn end(&self) -> &[R] {
        &self.end
    }

    fn end_mut(&mut self) -> &mut [R] {
        &mut self.end
    }

    #[inline]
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

    #[inline]
    fn values<const K: usize>(&self, shares: [R; K], i: usize) -> [R; K] {
        let inside =
            self.at_each(shares.map(|share| share + self.retaken.lead * (R::ONE - share)), i);
        core::array::from_fn(|k| if shares[k] == R::ONE { self.end[i] } else { inside[k] })
    }

    #[inline]
    fn start(&self, i: usize) -> R {
        if self.retaken.lead == R::ZERO { self.start[i] } else { self.value(R::ZERO, i) }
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

    #[inline]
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

    #[inline]
    fn bend(&self, i: usize) -> R {
        // The distance is 2 θ (1 - θ) times a sum in which coefficient k has k powers of 2θ - 1.
        let terms = self.coefficients[i].iter().take(self.terms.into()).enumerate().skip(1);
        terms.fold(R::ZERO, |sum, (k, term)| sum.plus_product(R::from_usize(2 * k), term.abs()))
    }

    fn take_rounding(&mut self, i: usize, _: bool) -> R {
        let increment: R = self.coefficients[i].iter().take(self.terms.into()).copied().sum();
        let lost = increment - (self.end[i] - self.start[i]);
        // Anything larger is a correction that the end has had.
        if lost.abs() <= self.end[i].abs() * R::EPSILON { lost } else { R::ZERO }
    }
}
