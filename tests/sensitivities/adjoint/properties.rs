//! Families of models against closed forms, and against forward sensitivities.

use collocate::Error;
use collocate::prelude::*;
use collocate::scalar::Dual;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Misfit, assert_gradient, check};
use crate::closed_forms::dimer;
use crate::models::{Dimer, Law, MASS, VARIED, ode};
use crate::networks::{Cascade, PARAMETERS, TANKS, all_parameters, cascade};
use crate::{ATOL, RTOL, assert_equals, seeded};

const COUNT: usize = PARAMETERS.len();

fn config() -> ProptestConfig {
    let cases = std::env::var("CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(4);
    let rng_seed = RngSeed::Fixed(22);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    }
}

fn times(end: f64) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(0.0..end, 1..8).prop_map(|mut times| {
        times.sort_by(f64::total_cmp);
        times
    })
}

/// The cascade's parameters, each changed by up to a third.
fn parameters() -> impl Strategy<Value = [f64; COUNT]> {
    prop::array::uniform(0.75..1.33)
        .prop_map(|by: [f64; COUNT]| std::array::from_fn(|j| by[j] * PARAMETERS[j]))
}

/// The terms of a loss with their derivatives, from forward sensitivities at each time.
macro_rules! by_sensitivities {
    ($solver:expr, $loss:expr, $p:expr, $count:expr) => {{
        let mut solver = $solver;
        let unit = |j| std::array::from_fn(|k| f64::from(j == k));
        let mut total = Dual::<f64, $count>::from(0.0);
        for (index, &t) in $loss.times.iter().enumerate() {
            solver.advance_to(t)?;
            let (state, found) = (solver.state(), solver.sensitivities());
            let dual = |i: usize| Dual::from_parts(state[i], std::array::from_fn(|k| found[k][i]));
            let x: Vec<_> = (0..state.len()).map(dual).collect();
            total += $loss.term(index, &x, |j| Dual::from_parts($p[j], unit(j)));
        }
        total
    }};
}

fn assert_all((loss, gradient): (f64, &[f64]), expected: Dual<f64, COUNT>) {
    let (value, derivatives) = expected.into_parts();
    assert_equals(loss, value);
    (0..COUNT).for_each(|j| assert_equals(gradient[j], derivatives[j]));
}

fn ball(values @ [p, q, x0]: [f64; 3], times: &[f64]) -> Result<(), Error> {
    check(Law::Ball, values, times)?;
    let (loss, solver) =
        (Misfit::at(times), ode(Law::Ball, [p, q], x0).events([Crossing::Either]).build()?);
    let expected = by_sensitivities!(solver, loss, values, 3);
    assert_gradient(super::adjoint(Law::Ball, &loss)?.evaluate(&values)?, expected);
    Ok(())
}

fn dae(values: [f64; 3], times: &[f64]) -> Result<(), Error> {
    let (loss, model) = (Misfit::at(times), Parametric::new(Dimer, [0.75, 0.5]));
    let exact = loss.of(&seeded(values), |t| dimer(t, values));
    macro_rules! check {
        ($($start:expr),*) => {$(
            let start = $start.rtol(RTOL).atol(ATOL).events([Crossing::Falling]);
            assert_gradient(start.build_adjoint(VARIED, &loss)?.evaluate(&values)?, exact);
        )*};
    }
    check!(
        Solver::semi_explicit(model, 0.0, [2.0], [0.0]),
        Solver::mass_matrix(model, MASS, 0.0, [2.0, 0.0])
    );
    Ok(())
}

fn doses(p: [f64; COUNT], mut doses: Vec<f64>, times: &[f64]) -> Result<(), Error> {
    // At the start, twice at once, and at the time of a term.
    doses.extend([0.0, doses[0], times[0]]);
    doses.sort_by(f64::total_cmp);
    let unit = |j| std::array::from_fn(|k| f64::from(j == k));
    let duals: [Dual<f64, COUNT>; COUNT] = std::array::from_fn(|j| Dual::from_parts(p[j], unit(j)));
    let loss = Misfit::at(times);
    let exact = loss.of(&duals, |t| {
        let given = || doses.iter().enumerate().filter(|&(_, &time)| time <= t);
        let level = |i| {
            given()
                .map(|(k, time)| {
                    duals[TANKS + (k + 1) % 2] * Cascade::response(&duals, i, t - time)
                })
                .sum()
        };
        std::array::from_fn::<_, TANKS, _>(level)
    });
    let model = Cascade { doses, ..Cascade::PLAIN };
    let start = cascade!(model, PARAMETERS, large_ode([0.0; TANKS], Sparsity::traced()));
    assert_all(start.build_adjoint(all_parameters(), loss)?.evaluate(&p)?, exact);
    Ok(())
}

fn nonlinear(p: [f64; COUNT], level: f64, times: &[f64]) -> Result<(), Error> {
    let (loss, zeros) = (Misfit::at(times), [0.0; 2 * TANKS]);
    let model = || Cascade { doses: vec![0.0, 1.0], level, crowded: true };
    macro_rules! check {
        ($($form:ident $arguments:tt),*) => {$(
            let solver = cascade!(model(), p, $form $arguments).large_sensitivities(all_parameters()).build()?;
            let mut adjoint = cascade!(model(), p, $form $arguments).build_adjoint(all_parameters(), loss.clone())?;
            assert_all(adjoint.evaluate(&p)?, by_sensitivities!(solver, loss, p, COUNT));
        )*};
    }
    check!(
        large_ode([0.0; TANKS], Sparsity::traced()),
        large_implicit(zeros, zeros, Sparsity::traced())
    );
    Ok(())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn stiff_chains(p in 0.1..3.0, decades in 1.0..9.0, x0 in -2.0..2.0, times in times(5.0)) {
        check(Law::Chain, [p, 10_f64.powf(decades), x0], &times)?;
    }

    #[test]
    fn bouncing_balls(gravity in 1.0..10.0, bounce in 0.8..0.95, height in 5.0..20.0, times in times(8.0)) {
        ball([gravity, bounce, height], &times)?;
    }

    #[test]
    fn daes_with_events(p in 0.5..1.0, q in 0.2..0.5, x0 in 1.5..2.0, times in times(3.0)) {
        dae([p, q, x0], &times)?;
    }

    #[test]
    fn dosing_schedules(p in parameters(), given in times(4.0), times in times(5.0)) {
        doses(p, given, &times)?;
    }

    #[test]
    fn nonlinear_networks_with_doses_and_events(p in parameters(), level in 0.3..0.8, times in times(4.0)) {
        nonlinear(p, level, &times)?;
    }
}
