//! Sizes and counts that are chosen at run time.

use collocate::prelude::*;
use collocate::scalar::Dual;
use collocate::{Cause, Error};

use crate::allocations::count_allocations;
use crate::closed_forms::chain;
use crate::models::{Law, VARIED};
use crate::networks::{Cascade, PARAMETERS, TANKS, all_parameters, cascade};
use crate::{ATOL, RTOL, assert_equals, assert_matches, seeded};

const DOSES: [f64; 3] = [0.0, 1.0, 1.0];

/// Holds the tanks and all their sensitivities at the time 3 to Bateman's solution.
#[track_caller]
fn assert_matches_bateman(state: &[f64], sensitivities: &[&[f64]]) {
    let unit = |j| std::array::from_fn(|k| f64::from(j == k));
    let p: [Dual<f64, { TANKS + 2 }>; TANKS + 2] =
        std::array::from_fn(|j| Dual::from_parts(PARAMETERS[j], unit(j)));
    assert_eq!(sensitivities.len(), p.len());
    for i in 0..TANKS {
        let dose = |(k, time)| p[TANKS + (k + 1) % 2] * Cascade::response(&p, i, 3.0 - time);
        let (value, exact) =
            DOSES.into_iter().enumerate().map(dose).sum::<Dual<_, _>>().into_parts();
        assert_equals(state[i], value);
        sensitivities.iter().zip(exact).for_each(|(found, exact)| assert_equals(found[i], exact));
    }
}

macro_rules! check {
    ($builder:expr) => {{
        let mut solver = $builder.large_sensitivities(all_parameters()).build()?;
        let (outcome, allocations) = count_allocations(|| solver.advance_to(3.0));
        assert_eq!((outcome, allocations), (Ok(Stop::Reached), 0));
        assert_matches_bateman(solver.state(), &solver.sensitivities());
        assert_eq!(solver.interpolate_sensitivities(3.0)?, solver.clone().sensitivities());
    }};
}

fn dosed() -> Cascade {
    Cascade { doses: DOSES.into(), ..Cascade::PLAIN }
}

#[test]
fn an_ode_sparse_or_dense_and_nothing_is_allocated() -> Result<(), Error> {
    check!(cascade!(dosed(), PARAMETERS, large_ode([0.0; TANKS], Sparsity::traced())));
    check!(
        cascade!(dosed(), PARAMETERS, large_ode([0.0; TANKS], DenseJacobian)).method(Hermite::<1>)
    );
    Ok(())
}

#[test]
fn a_sparse_dae() -> Result<(), Error> {
    let zeros = [0.0; 2 * TANKS];
    check!(cascade!(dosed(), PARAMETERS, large_implicit(zeros, zeros, Sparsity::traced())));
    Ok(())
}

#[test]
fn a_lost_derivative_is_refused() {
    for state in [true, false] {
        let start = Solver::ode(Parametric::new(Law::Lost { state }, [2.0, 0.0]), 0.0, [1.0, 0.0]);
        let error = start.large_sensitivities(VARIED).build().unwrap_err();
        assert_eq!(error.cause(), Cause::LostDerivative { equation: 0 });
    }
}

#[test]
fn a_const_size_with_any_count() -> Result<(), Error> {
    for count in [0, 3, 9] {
        let varied: Vec<_> = VARIED.into_iter().cycle().take(count).collect();
        let start = Solver::ode(Parametric::new(Law::Chain, [0.5, 1e4]), 0.0, [2.0, 0.0]);
        let mut solver = start.large_sensitivities(varied).rtol(RTOL).atol([ATOL; 2]).build()?;
        solver.advance_to(2.0)?;
        let found = solver.sensitivities();
        assert_eq!(found.len(), count);
        for &three in found.as_chunks().0 {
            assert_matches(solver.state(), three, chain(2.0, [0.5, 1e4, 2.0]));
        }
    }
    Ok(())
}

/// x fills at the rate p. From the level q on, y also gains from z, which decays.
#[derive(Clone)]
struct Overflow;

impl LargeParametricSemiExplicit for Overflow {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], gain: &[T], p: impl Fn(usize) -> T, out: &mut [T]) {
        out.copy_from_slice(&[p(0), gain[0], -x[2]]);
    }

    fn constraint<T: Scalar>(
        &self,
        _t: T,
        x: &[T],
        gain: &[T],
        p: impl Fn(usize) -> T,
        out: &mut [T],
    ) {
        out[0] = if x[0] > p(1) { gain[0] - x[2] } else { gain[0] };
    }
}

struct Gained;

impl Loss for Gained {
    fn times(&self) -> &[f64] {
        &[3.0]
    }

    fn term<T: Scalar>(&self, _index: usize, x: &[T], _p: impl Fn(usize) -> T) -> T {
        x[1]
    }
}

#[test]
fn a_constraint_jumps_out_of_its_pattern() -> Result<(), Error> {
    let values = [2.0, 1.5, 0.25];
    let start = || {
        let (model, x0) = (LargeParametric::new(Overflow, &values[..2]), [values[2], 0.0, 1.0]);
        Solver::large_semi_explicit(model, 0.0, x0, [0.0], Sparsity::automatic())
            .rtol(RTOL)
            .atol(ATOL)
    };
    let mut solver = start().sensitivities(VARIED).build()?;
    solver.advance_to(3.0)?;
    assert!(solver.stats().reallocations > 0);
    let mut adjoint = start().build_adjoint(VARIED, Gained)?;
    let ([p, q, x0], (_, gradient)) = (seeded(values), adjoint.evaluate(&values)?);
    for (k, exact) in ((x0 - q) / p).exp().into_parts().1.into_iter().enumerate() {
        assert_equals(solver.sensitivities()[k][1], exact);
        assert_equals(gradient[k], exact);
    }
    Ok(())
}
