//! Random problems with solutions in closed form.

use core::array::from_fn;
use std::vec::Vec;

use proptest::array::uniform;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::problem::Ode;
use crate::scalar::Scalar;

/// The problem x' = p'(t) + λ (x - p(t)) of Prothero and Robinson, for a polynomial p.
///
/// A method solves it exactly if its stage order is at least the degree of p.
#[derive(Clone, Debug)]
pub struct PolynomialProblem {
    /// By rising power.
    coefficients: Vec<f64>,
    lambda: f64,
}

impl PolynomialProblem {
    /// The solution p(t).
    pub fn solution(&self, t: f64) -> [f64; 1] {
        [self.value_and_slope(t).0]
    }

    fn value_and_slope<T: Scalar>(&self, t: T) -> (T, T) {
        let zero = T::from(0.0);
        self.coefficients
            .iter()
            .rfold((zero, zero), |(value, slope), &term| (value * t + term, slope * t + value))
    }
}

#[diagnostic::do_not_recommend]
impl Ode<1> for PolynomialProblem {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        let (value, slope) = self.value_and_slope(t);
        [slope + (x - value) * self.lambda]
    }
}

/// Problems whose polynomial has the given degree and coefficients within ±1, with λ from `-stiffness` to 0.
///
/// ```
/// use collocate::prelude::*;
/// use collocate::testing::polynomial_problems;
/// use proptest::prelude::*;
///
/// proptest!(|(problem in polynomial_problems(3, 1e3))| {
///     let (start, end) = (problem.solution(0.0), problem.solution(1.0));
///     let mut solver = Solver::ode(problem, 0.0, start).method(Gauss::<3>).control(Fixed::step(1.0)).build()?;
///     solver.advance_to(1.0)?;
///     prop_assert!((solver.state()[0] - end[0]).abs() < 1e-10);
/// });
/// ```
pub fn polynomial_problems(
    degree: usize,
    stiffness: f64,
) -> impl Strategy<Value = PolynomialProblem> {
    (vec(-1.0..1.0, degree + 1), 0.0..1.0_f64).prop_map(move |(coefficients, share)| {
        PolynomialProblem { coefficients, lambda: -stiffness * share }
    })
}

/// The problem x' = M x, for a full normal matrix M whose eigenvalues lie in the left half-plane.
#[derive(Clone, Debug)]
pub struct LinearProblem<const N: usize> {
    /// The normal of the reflection that mixes the modes.
    mirror: [f64; N],
    /// Modes 2k and 2k + 1 share entry 2k: a rate of decay and a frequency. An odd one out only decays.
    rates: [(f64, f64); N],
    /// The modes at t = 0.
    amplitudes: [f64; N],
}

impl<const N: usize> LinearProblem<N> {
    /// The solution at `t`. Start a solver from `solution(0.0)`.
    pub fn solution(&self, t: f64) -> [f64; N] {
        self.reflect(&self.multiply(&self.amplitudes, |decay, frequency| {
            let (size, (sin, cos)) = (libm::exp(-decay * t), libm::sincos(frequency * t));
            (size * cos, size * sin)
        }))
    }

    fn reflect<T: Scalar>(&self, x: &[T; N]) -> [T; N] {
        let along =
            x.iter().zip(self.mirror).fold(T::from(0.0), |sum, (&x, normal)| sum + x * normal);
        let scale = 2.0 / self.mirror.iter().map(|normal| normal * normal).sum::<f64>();
        from_fn(|i| x[i] - along * (scale * self.mirror[i]))
    }

    /// Multiplies each pair of modes, as a complex number, by `factor` of its rates.
    fn multiply<T: Scalar>(
        &self,
        modes: &[T; N],
        factor: impl Fn(f64, f64) -> (f64, f64),
    ) -> [T; N] {
        from_fn(|i| {
            let (decay, frequency) = self.rates[i - i % 2];
            let Some(&partner) = modes.get(i ^ 1) else { return modes[i] * factor(decay, 0.0).0 };
            let (re, im) = factor(decay, frequency);
            modes[i] * re + partner * if i % 2 == 0 { -im } else { im }
        })
    }
}

#[diagnostic::do_not_recommend]
impl<const N: usize> Ode<N> for LinearProblem<N> {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T; N]) -> [T; N] {
        self.reflect(&self.multiply(&self.reflect(x), |decay, frequency| (-decay, frequency)))
    }
}

/// Problems whose modes start within ±1, decay at rates up to `stiffness` and turn at frequencies up to 3.
///
/// The rates spread evenly over the orders of magnitude, so slow and fast modes are mixed.
pub fn linear_problems<const N: usize>(stiffness: f64) -> impl Strategy<Value = LinearProblem<N>> {
    let decay = (0.0..1.0).prop_map(move |share| libm::pow(1.0 + stiffness, share) - 1.0);
    (uniform(0.1..1.0), uniform((decay, 0.0..3.0)), uniform(-1.0..1.0))
        .prop_map(|(mirror, rates, amplitudes)| LinearProblem { mirror, rates, amplitudes })
}
