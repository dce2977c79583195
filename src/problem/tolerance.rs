//! Tolerances, and the weights that turn an error into a multiple of them.

use core::hint::cold_path;

use crate::error::{Cause, Setting};
use crate::linalg::presence::Maybe;
use crate::linalg::size::{Allocator, Size};
use crate::linalg::vectors::largest_weighted;
use crate::problem::system::{Form, FormOf, Shape, Vector};
use crate::scalar::{Lanes, Real};

/// A tolerance must be at least this many units of round-off.
const LEAST_ROUND_OFF_UNITS: f32 = 4.0;

/// Round-off above this share of the largest component is a singularity, not noise. A steep diode or
/// a nearly singular mass matrix can cost all the other digits.
const MOST_NOISE: f32 = 1e-4;

/// Round-off below this share of a tolerance cannot disturb the error test, and is not followed.
const LEAST_NOISE: f32 = 1e-4;

/// An error is taken for round-off up to this many times the estimate of that.
const NOISE_MARGIN: f32 = 32.0;
/// And this many times more for each index above 1, since error estimates differentiate it.
const MARGIN_PER_INDEX: f32 = 4.0;

/// How the scaled errors of the components make one number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// The largest: every component meets its tolerance.
    #[default]
    Max,
    /// The root mean square.
    Rms,
}

impl Norm {
    /// The norm of `value(0..len)`; NaN if any of them is.
    #[inline]
    pub(crate) fn of<R: Real>(self, len: usize, value: impl Fn(usize) -> R) -> R {
        let (mut largest, mut squares) = (R::ZERO, R::ZERO);
        for i in 0..len {
            let value = value(i);
            largest = largest.larger(value.abs());
            squares = squares.plus_product(value, value);
        }
        match self {
            Self::Max if !squares.is_nan() => largest,
            // Without the hint the root is taken in any case, and waited for.
            _ => {
                cold_path();
                (squares / R::from_usize(len.max(1))).sqrt()
            }
        }
    }
}

/// What only the variables of a DAE have.
#[derive(Clone)]
struct Algebraic<R: Real, D: Shape<R>> {
    index: Vector<R, D, u8>,
    /// The round-off in each variable, while it matters; otherwise zero.
    noise: Vector<R, D>,
    /// The length of the step in which that round-off was found.
    noisy_step: R,
    /// The inverse of the time in whose units a step is measured to widen the tolerances.
    time_scale: R,
    highest_index: u8,
    round_off_dominates: bool,
    /// The share of a variable's tolerance from which its round-off matters.
    least_noise: R,
}

impl<R: Real, D: Shape<R>> Algebraic<R, D> {
    /// The share of a step of size `h` in the problem's own unit of time.
    #[inline]
    fn stride(&self, h: R) -> R {
        (h.abs() * self.time_scale).larger(R::EPSILON)
    }

    #[inline]
    fn noise(&self, i: usize, h: R) -> R {
        self.noise[i] * index_power(self.index[i], self.noisy_step / h.abs())
    }
}

#[derive(Clone)]
pub struct Tolerance<R: Real, D: Shape<R>> {
    pub rtol: Vector<R, D>,
    pub atol: Vector<R, D>,
    algebraic: Maybe<<FormOf<R, D> as Form>::Constraints, Algebraic<R, D>>,
    weights: Vector<R, D>,
    iteration_floor: R,
}

impl<R: Real, D: Shape<R>> Tolerance<R, D> {
    /// The defaults of the number type.
    #[inline]
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        let (rtol, atol) = match size_of::<R>() {
            4 => (R::from_f32(1e-4), R::from_f32(1e-6)),
            _ => (R::from_f64(1e-6), R::from_f64(1e-9)),
        };
        Self {
            rtol: size.vector(rtol, allocator),
            atol: size.vector(atol, allocator),
            algebraic: Maybe::new(|| Algebraic {
                index: size.vector(1, allocator),
                noise: size.vector(R::ZERO, allocator),
                noisy_step: R::ZERO,
                time_scale: R::ONE,
                highest_index: 1,
                round_off_dominates: false,
                least_noise: R::from_f32(LEAST_NOISE),
            }),
            weights: size.vector(R::ZERO, allocator),
            iteration_floor: R::ONE,
        }
    }

    /// Whether the tolerances make sense for a run that starts from `x`.
    pub fn validate(&self, x: &[R]) -> Result<(), Cause> {
        for ((&rtol, &atol), &x) in self.rtol.iter().zip(&*self.atol).zip(x) {
            if !(rtol >= R::ZERO && rtol < R::ONE) {
                return Err(Cause::Invalid(Setting::Rtol));
            }
            if !(atol >= R::ZERO && atol.is_finite() && atol + rtol * x.abs() > R::ZERO) {
                return Err(Cause::Invalid(Setting::Atol));
            }
        }
        self.check_reachable(x)
    }

    /// Whether the number type can resolve the tolerances at `x`.
    #[inline]
    pub fn check_reachable(&self, x: &[R]) -> Result<(), Cause> {
        let least = R::EPSILON * R::from_f32(LEAST_ROUND_OFF_UNITS);
        match (0..self.rtol.len()).find(|&i| self.atol[i] < (least - self.rtol[i]) * x[i].abs()) {
            Some(component) => Err(Cause::ToleranceUnreachable { component }),
            None => Ok(()),
        }
    }

    /// The declared index of component `i`.
    pub fn index(&self, i: usize) -> u8 {
        self.algebraic.get().map_or(1, |algebraic| algebraic.index[i])
    }

    /// That of each; empty for an ODE.
    pub fn indices(&self) -> &[u8] {
        self.algebraic.get().map_or(&[], |algebraic| &algebraic.index)
    }

    /// The highest of them.
    #[inline]
    pub fn highest_index(&self) -> u8 {
        self.algebraic.get().map_or(1, |algebraic| algebraic.highest_index)
    }

    /// Lets `write` change the indices, if the form has any.
    #[inline]
    pub fn declare_indices<T>(&mut self, write: impl FnOnce(&mut [u8]) -> T) -> Option<T> {
        let algebraic = self.algebraic.get_mut()?;
        let result = write(&mut algebraic.index);
        algebraic.highest_index = algebraic.index.iter().copied().fold(1, u8::max);
        Some(result)
    }

    /// Replaces the index of every component.
    pub fn set_indices(&mut self, index: impl Fn(usize) -> u8) {
        self.declare_indices(|places| {
            places.iter_mut().enumerate().for_each(|(i, place)| *place = index(i))
        });
    }

    /// The reciprocal of each component's allowed error, as of the last [`Tolerance::weigh`].
    #[inline]
    pub fn weights(&self) -> &[R] {
        &self.weights
    }

    /// Whether round-off is above the tolerance of some variable.
    #[inline]
    pub fn round_off_dominates(&self) -> bool {
        self.algebraic.get().is_some_and(|algebraic| algebraic.round_off_dominates)
    }

    /// Takes in that verdict from a method that has no estimate for each variable.
    pub fn note_round_off(&mut self, dominates: bool) {
        if let Some(algebraic) = self.algebraic.get_mut() {
            algebraic.round_off_dominates = dominates;
        }
    }

    /// The least error that an iteration aims to leave, as a share of round-off.
    #[inline]
    pub fn iteration_floor(&self) -> R {
        self.iteration_floor
    }

    /// For global control, whose finer solutions must not share the errors of the coarse one.
    pub fn set_iteration_floor(&mut self, share: R) {
        self.iteration_floor = share;
    }

    /// For global control too: follows round-off as if the tolerances were this `share` of what they are.
    pub fn follow_noise_down_to(&mut self, share: R) {
        if let Some(algebraic) = self.algebraic.get_mut() {
            algebraic.least_noise = R::from_f32(LEAST_NOISE) * share;
        }
    }

    /// Sets the inverse of the problem's own unit of time.
    pub fn set_time_scale(&mut self, time_scale: R) {
        if let Some(algebraic) = self.algebraic.get_mut() {
            algebraic.time_scale = time_scale;
        }
    }

    /// The size `h` in that unit.
    pub fn stride(&self, h: R) -> R {
        self.algebraic.get().map_or(R::ONE, |algebraic| algebraic.stride(h))
    }

    /// The error allowed in component `i` at the given magnitude, index and round-off aside.
    #[inline]
    pub fn allowed(&self, i: usize, magnitude: R) -> R {
        (self.atol[i] + R::MIN_POSITIVE).plus_product(self.rtol[i], magnitude)
    }

    /// The magnitude below which the tolerances count component `i` as small.
    pub fn small(&self, i: usize) -> R {
        self.atol[i] / self.rtol[i].max(R::EPSILON.sqrt() * R::from_f32(1e-2))
    }

    /// A magnitude in the units of component `i` that is never zero: its own at `value`, or the one
    /// that `atol` implies. With `rtol` near zero that says little, so it is a million `atol` at most.
    pub fn scale(&self, i: usize, value: R) -> R {
        value.abs() + self.atol[i] / self.rtol[i].max(R::from_f32(1e-6)) + R::MIN_POSITIVE
    }

    /// The unit in which component `i` can be compared with others: its `atol`, if it has one.
    pub fn unit(&self, i: usize, value: R) -> R {
        if self.atol[i] > R::ZERO { self.atol[i] } else { self.allowed(i, value.abs()) }
    }

    /// The largest of `x`, each in its [`unit`](Self::unit).
    pub fn largest_in_units(&self, x: &[R]) -> R {
        (0..x.len()).fold(R::ZERO, |largest, i| largest.max(x[i].abs() / self.unit(i, x[i])))
    }

    /// The tightest tolerance of any component, were it as large as the largest of `x`.
    pub fn relative_accuracy(&self, x: &[R]) -> R {
        if const { !D::Form::IS_ODE } && x.iter().any(|&value| value != R::ZERO) {
            // The variables of a DAE are of many kinds, such as charges beside voltages.
            let rtol = self.rtol[..x.len()].iter().fold(R::ONE, |least, &rtol| least.min(rtol));
            return (rtol + self.largest_in_units(x).recip()).min(R::ONE);
        }
        let largest = Norm::Max.of(x.len(), |i| x[i]);
        let scale = if largest > R::ZERO { largest } else { R::ONE };
        (0..x.len()).fold(R::ONE, |least, i| least.min(self.allowed(i, scale) / scale))
    }

    /// Sets the weights for a step of size `h` from the magnitudes of the components, and
    /// returns the weighted size of round-off.
    ///
    /// A variable of index k is allowed h^-(k-1) times its tolerance, since it loses that much
    /// order (Hairer, Lubich and Roche). There h is the [`stride`](Self::stride).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn weigh(&mut self, h: R, magnitude: impl Fn(usize) -> R) -> R {
        let mut round_off = R::ZERO;
        for i in 0..self.weights.len() {
            let magnitude = magnitude(i);
            let (mut allowed, mut noise) = (self.allowed(i, magnitude), magnitude * R::EPSILON);
            if let Some(algebraic) = self.algebraic.get() {
                let (mut amplified, mut margin): (R, R) = (algebraic.noise[i], noise_margin(1));
                if algebraic.highest_index > 1 {
                    allowed /= index_power(algebraic.index[i], algebraic.stride(h));
                    amplified = algebraic.noise(i, h);
                    margin = noise_margin(algebraic.index[i]);
                }
                allowed += amplified * margin;
                noise += amplified * R::from_f32(0.25);
            }
            self.weights[i] = R::ONE / allowed;
            round_off = round_off.larger(noise * self.weights[i]);
        }
        round_off
    }

    /// As [`weigh`](Self::weigh) by the larger of two vectors, in loops that a long state can run in
    /// vector registers.
    pub fn weigh_between(&mut self, h: R, first: &[R], second: &[R]) -> R {
        if !D::Form::IS_ODE {
            return self.weigh(h, |i| first[i].abs().larger(second[i].abs()));
        }
        let magnitudes = first.iter().zip(second).map(|(a, b)| a.abs().larger(b.abs()));
        let tolerances = self.atol.iter().zip(&*self.rtol).zip(magnitudes);
        for (weight, ((&atol, &rtol), magnitude)) in self.weights.iter_mut().zip(tolerances) {
            *weight = R::ONE / (atol + R::MIN_POSITIVE).plus_product(rtol, magnitude);
        }
        largest_weighted(second, &self.weights) * R::EPSILON
    }

    /// Takes in an estimate of the round-off in each variable of a step of size `h` from `x`, so
    /// that no step is shortened in pursuit of noise. Returns whether any of it matters.
    ///
    /// `of_time` is how far the solution moves in a time as long as the clock's reading.
    pub fn admit_noise(
        &mut self,
        h: R,
        (x, of_time): (&[R], R),
        estimate: impl Fn(usize) -> R,
    ) -> bool {
        let largest = Norm::Max.of(x.len(), |i| x[i]).max(of_time);
        let cap = largest * R::from_f32(MOST_NOISE);
        let mut matters = false;
        self.note_round_off(false);
        for (i, value) in x.iter().enumerate() {
            let allowed = self.allowed(i, value.abs());
            let Some(algebraic) = self.algebraic.get_mut() else { break };
            // At a higher index, round-off grows without bound as the step shrinks.
            let cap = if algebraic.index[i] > 1 { R::MAX.sqrt() } else { cap };
            let noise = if estimate(i) < cap { estimate(i) } else { cap };
            let counts = noise > allowed * algebraic.least_noise;
            algebraic.noise[i] = if counts { noise } else { R::ZERO };
            algebraic.noisy_step = h.abs();
            matters |= counts;
            algebraic.round_off_dominates |= noise > allowed;
        }
        matters
    }

    /// The largest error or change of component `i` in a step of size `h` that may be round-off.
    #[inline]
    pub fn noise_band(&self, i: usize, h: R) -> R {
        self.noise(i, h) * noise_margin::<R>(self.index(i))
    }

    /// The round-off of component `i` in a step of size `h`, while it matters; otherwise zero.
    pub fn noise(&self, i: usize, h: R) -> R {
        self.algebraic.get().map_or(R::ZERO, |algebraic| algebraic.noise(i, h))
    }

    pub fn forget_noise(&mut self) {
        if let Some(algebraic) = self.algebraic.get_mut() {
            algebraic.noise.fill(R::ZERO);
            algebraic.time_scale = R::ONE;
        }
        self.note_round_off(false);
    }

    /// The norm of `value(i)`, in units of the tolerance.
    #[inline]
    pub fn measure(&self, norm: Norm, value: impl Fn(usize) -> R) -> R {
        norm.of(self.weights.len(), |i| value(i) * self.weights[i])
    }
}

/// How many times the estimate of round-off an error may be, and still be taken for that.
#[inline]
fn noise_margin<R: Real>(index: u8) -> R {
    R::from_f32(NOISE_MARGIN) * index_power(index, R::from_f32(MARGIN_PER_INDEX))
}

/// h^(index - 1).
#[inline]
fn index_power<R: Real>(index: u8, h: R) -> R {
    match index {
        0 | 1 => R::ONE,
        2 => h,
        3 => h * h,
        _ => h.powi(i32::from(index) - 1),
    }
}
