//! A matrix that is far stiffer than the model must not pass a step.

use collocate::prelude::*;

use crate::models::{MAINS, Model, dae, ode, reached};
use crate::{assert_right, excess};

/// From SciPy's Radau with short steps.
const MAINS_AT_END: f64 = 4.501_171_5;

fn crest_holder(gain: f64) -> Model {
    Model::Detector { gain, amplitude: 1.0, angular: 1.0, leak: 0.0 }
}

over_methods! { every:
    fn h01_a_steep_exponential_is_chased() {
        assert_right(reached!(ode(Model::Chase, [1.0, 0.0]).method(METHOD), 2.0)?[0], 2.0);
    }

    fn h02_a_half_wave_rectifier() {
        assert_right(reached!(ode(MAINS, [0.0; 2]).method(METHOD), 0.4)?[0], MAINS_AT_END);
    }

    fn h03_a_peak_detector_keeps_its_peak() {
        for gain in (3..=9).map(|power| 10f64.powi(power)) {
            let mut solver = ode(crest_holder(gain), [0.0; 2]).method(METHOD).build()?;
            for sample in solver.sample_at(4.5, [1.7, 2.5, 3.3, 4.5]) {
                assert_right(sample?.1[0], 1.0 - 0.5 / (gain * gain));
            }
        }
    }

    fn h04_an_empty_tank_fills() {
        assert_right(reached!(ode(Model::Tank { opens: 60.0 }, [0.0; 2]).method(METHOD), 90.0)?[0], 1.0 / 9.0);
    }

    fn h05_a_stuck_block_breaks_loose() {
        let model = Model::Friction { saturates: 1e-9 };
        assert_right(reached!(ode(model, [0.0; 2]).method(METHOD), 20.0)?[1], 5.0);
    }
}

over_methods! { every dae:
    fn the_same_models_as_daes() {
        assert_right(reached!(dae(Model::Chase, [1.0, 0.0]).method(METHOD), 2.0)?[0], 2.0);
        assert_right(reached!(dae(MAINS, [0.0; 2]).method(METHOD), 0.4)?[0], MAINS_AT_END);
        assert_right(reached!(dae(crest_holder(1e6), [0.0; 2]).method(METHOD), 3.3)?[0], 1.0);
        assert_right(reached!(dae(Model::Tank { opens: 60.0 }, [0.0; 2]).method(METHOD), 90.0)?[0], 1.0 / 9.0);
        let model = Model::Friction { saturates: 1e-9 };
        assert_right(reached!(dae(model, [0.0; 2]).method(METHOD), 20.0)?[1], 5.0);
    }
}

/// Each with the component to read, and its value at the end.
const TRAPS: [(Model, f64, usize, f64); 4] = [
    (Model::Detector { gain: 1e9, amplitude: 1.0, angular: 1.0, leak: 0.0 }, 3.3, 0, 1.0),
    (Model::Tank { opens: 60.0 }, 90.0, 0, 1.0 / 9.0),
    (Model::Friction { saturates: 1e-9 }, 20.0, 1, 5.0),
    (MAINS, 0.4, 0, MAINS_AT_END),
];

over_methods! { every:
    fn fixed_steps_are_right_or_refused() {
        for (model, end, component, exact) in TRAPS {
            let builder = ode(model, [0.0; 2]).method(METHOD).control(Fixed::step(end / 2000.0));
            if let Ok(state) = reached!(builder, end) {
                assert!((state[component] / exact - 1.0).abs() < 1e-2, "{model:?}: {state:?}");
            }
        }
    }
}

#[test]
fn newton_is_held_to_the_same_rule() {
    for (model, end, component, exact) in TRAPS {
        let state =
            reached!(ode(model, [0.0; 2]).method(RadauIIA::<3>).iteration(Newton::default()), end);
        assert_right(state.unwrap()[component], exact);
    }
}

/// Stops at the first small correction.
#[derive(Clone)]
struct Credulous;

impl Iteration for Credulous {
    type Matrix = collocate::iteration::matrix::Frozen;

    fn solve<R: collocate::scalar::Real>(
        &self,
        equations: &mut impl collocate::iteration::StepEquations<R>,
    ) -> Result<(), collocate::Failure> {
        for _ in 0..10 {
            equations.residual();
            equations.linearise()?;
            let size = equations.solve()?;
            equations.update(R::ONE);
            if size <= equations.goal().target {
                return Ok(());
            }
        }
        Err(collocate::Failure::Diverged)
    }
}

#[test]
fn so_is_an_iteration_of_the_users() {
    for (model, end, component, exact) in TRAPS {
        let builder =
            ode(model, [0.0; 2]).method(RadauIIA::<3>).iteration(Credulous).max_steps(20_000);
        if let Ok(state) = reached!(builder, end) {
            assert_right(state[component], exact);
        }
    }
}

#[test]
fn a_tick_shows_its_doubt() {
    // The tank holds next to nothing, where its outflow is all but vertical, and the inflow is 1.
    let builder = ode(Model::Tank { opens: -40.0 }, [1e-30, 0.0]).method(RadauIIA::<2>);
    let mut solver =
        builder.iteration(ModifiedNewton::exactly(2)).control(Fixed::step(0.01)).build().unwrap();
    let (before, cost) = (solver.stats().evaluations, solver.tick_cost().unwrap().evaluations);
    let tick = solver.tick().unwrap();
    assert_eq!(solver.stats().evaluations - before, cost);
    let off = excess(solver.state()[0], 0.008, [0.0, 1e-9]);
    assert!(
        off > 1e6 && f64::from(tick.correction) > off / 10.0,
        "{tick:?}, and {off:e} tolerances off"
    );
    let settled = (0..2000).map(|_| solver.tick().unwrap()).last().unwrap();
    assert!(settled.correction < 1.0, "{settled:?}");
    assert_right(solver.state()[0], 1.0 / 9.0);
}

/// Robertson's kinetics, which run away if an error turns the reactant negative. A `divisor` of 1
/// changes nothing but that the model is watched.
struct Kinetics {
    divisor: bool,
}

impl Ode<3> for Kinetics {
    fn rhs<T: Scalar>(&self, _: T, &[a, b, c]: &[T; 3]) -> [T; 3] {
        let slow = if self.divisor { 0.04 * a / (1.0 + 0.0 * c) } else { 0.04 * a };
        let (fast, back) = (3e7 * b * b, 1e4 * b * c);
        [back - slow, slow - fast - back, fast]
    }
}

#[test]
fn a_radical_far_below_its_tolerance_keeps_its_own_jacobian() -> Result<(), collocate::Error> {
    for case in 0..80 {
        let rtol = 10_f64.powf(-2.0 - 0.09 * f64::from(case));
        let atol = 10_f64.powf(-5.0 - 0.2 * f64::from(case * 7 % 20));
        let builder = Solver::ode(Kinetics { divisor: case % 2 == 0 }, 0.0, [1.0, 0.0, 0.0]);
        let mut solver = builder.rtol(rtol).atol(atol).build()?;
        solver.advance_to(1e11)?;
        // From the Bari test set.
        assert!(
            crate::excess(solver.state()[0], 2.083_340_149_7e-8, [rtol, atol]) < 1.0,
            "{solver:?}"
        );
    }
    Ok(())
}
