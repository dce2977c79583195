//! The Test Set's ODEs converge to their published values, with no allocation.

use collocate::prelude::*;
use collocate_problems::*;

use crate::allocations::count_allocations;

/// Solves at every half decade of rtol from 1e-3 to 1e-12. The error must stay within `excess`
/// tolerances, plus the relative uncertainty of the published values, plus a few roundings of the
/// largest component, which is what Robertson's model itself loses: see [`Balanced`].
fn converges<P: Problem<N>, const N: usize>(model: P, excess: f64, uncertainty: f64) {
    let rounding = 4.0 * f64::EPSILON * P::REFERENCE.map(f64::abs).into_iter().fold(0.0, f64::max);
    for half_decades in 6..=24 {
        let rtol = 10_f64.powf(-f64::from(half_decades) / 2.0);
        let (result, allocations) = count_allocations(|| {
            let mut solver =
                Solver::ode(model, 0.0, P::START).rtol(rtol).atol(P::atol(rtol)).build()?;
            solver.advance_to(P::END_TIME)?;
            solver.interpolate(P::END_TIME)
        });
        let end = result.unwrap_or_else(|error| panic!("rtol {rtol:e}: {error}"));
        assert_eq!(allocations, 0);
        for (i, (value, published)) in end.into_iter().zip(P::REFERENCE).enumerate() {
            let allowed = excess * P::atol(rtol) + (excess * rtol + uncertainty) * published.abs();
            assert!(
                (value - published).abs() <= allowed + rounding,
                "rtol {rtol:e}, component {i}: {value:e} against {published:e}"
            );
        }
    }
}

#[test]
fn robertson() {
    converges(Robertson, 1.0, 1e-13);
}

#[test]
fn hires() {
    converges(Hires, 1.0, 1e-12);
}

#[test]
fn van_der_pol() {
    converges(VanDerPol, 1.0, 1e-13);
    converges(VanDerPolUnscaled, 1.0, 1e-13);
}

#[test]
fn oregonator() {
    converges(Oregonator, 1.0, 1e-12);
}

#[test]
fn pollution() {
    converges(Pollution, 1.0, 1e-14);
}

/// Rounding in y₂ − y₃ − y₄, made while those are 10¹² times larger than at the end, never decays.
#[test]
fn e5() {
    converges(E5, 3.0, 1e-3);
}

/// Close encounters magnify every local error.
#[test]
fn pleiades() {
    converges(Pleiades, 10.0, 1e-11);
}

/// Robertson's rates, with a sum of zero. As they are usually written, rounding in the middle one
/// scatters the small components at the end by about 1e-8 of their size, whatever the solver does.
struct Balanced;

impl Ode<3> for Balanced {
    fn rhs<T: Scalar>(&self, t: T, x: &[T; 3]) -> [T; 3] {
        let [first, _, last] = Robertson.rhs(t, x);
        [first, -first - last, last]
    }
}

#[test]
fn a_fixed_stage_count_solves_robertson_too() {
    let builder = Solver::ode(Balanced, 0.0, Robertson::START).rtol(1e-8).atol(1e-20);
    let mut solver = builder.method(RadauIIA::<3>).build().unwrap();
    solver.advance_to(Robertson::END_TIME).unwrap();
    assert!(scd(solver.state(), &Robertson::REFERENCE) > 8.0);
}

/// Counts the calls of its own Jacobian.
struct ByHand(std::cell::Cell<u64>);

impl Ode<3> for ByHand {
    fn rhs<T: Scalar>(&self, t: T, x: &[T; 3]) -> [T; 3] {
        Robertson.rhs(t, x)
    }

    fn jacobian(&self, t: f64, x: &[f64; 3]) -> Option<[[f64; 3]; 3]> {
        self.0.set(self.0.get() + 1);
        Some(RobertsonShort.analytic_jacobian(t, x))
    }
}

#[test]
fn a_supplied_jacobian_is_used_and_read_by_rows() {
    let mut solver =
        Solver::ode(ByHand(0.into()), 0.0, Robertson::START).atol(1e-14).build().unwrap();
    solver.advance_to(RobertsonShort::END_TIME).unwrap();
    assert!(scd(solver.state(), &RobertsonShort::REFERENCE) > 6.0);
    assert_eq!(solver.model().0.get(), solver.stats().jacobians);
    // A transposed Jacobian would need many thousands of steps.
    assert!(solver.stats().steps < 100);
}
