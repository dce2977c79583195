//! Over many problems and tolerances, a result is within the global tolerance or is declined.

#[expect(dead_code, reason = "the other tests of global control use the rest")]
#[path = "../../global/models.rs"]
mod models;

use collocate::prelude::*;
use models::Plane::{self, *};
use models::{declined, distance};

const ALL: [Plane; 14] = [
    Oscillator, Twist, Seed, Dip, Repeller, Attractor, Pole, Jump, Root, Chirp, Late, Ghost, Fork,
    LowFork,
];

/// Asks each problem for its end and for seven times on the way, at tolerances from 1e-2 to
/// 10^-`$digits`. Down to 1e-6, only those that magnify round-off may be declined.
macro_rules! keeps_its_promise {
    ($name:ident, $method:expr, $digits:expr) => {
        #[test]
        fn $name() {
            let tolerances = (4..=2 * $digits).map(|k| 10f64.powf(-0.5 * f64::from(k)));
            for (problem, eps) in tolerances.flat_map(|eps| ALL.map(|problem| (problem, eps))) {
                for calls in [1, 7] {
                    let builder = problem.builder().method($method).max_steps(20_000);
                    let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
                    for t in problem.times(calls) {
                        if let Err(error) = solver.advance_to(t) {
                            let excused =
                                eps < 1e-6 || matches!(problem, Repeller | Fork | LowFork);
                            assert!(excused, "{problem:?} at {eps:e}: {error}");
                            break;
                        }
                        let error = problem.error(t, solver.state());
                        assert!(error <= eps, "{problem:?} at {eps:e}, t = {t}: {error:e}");
                        assert!(solver.global_error().unwrap() <= eps * (1.0 + 1e-6));
                    }
                }
            }
        }
    };
}

keeps_its_promise!(with_the_default_method, Radau, 13);
keeps_its_promise!(with_a_hermite_method, Hermite::<2>, 13);
keeps_its_promise!(with_a_method_that_has_no_estimate, Gauss::<3>, 10);

/// Swings between x = ±1 in parabolas, under a pull of constant size.
struct Relay;

impl Ode<2> for Relay {
    fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        [v, -2.0 * x.signum()]
    }
}

macro_rules! follows_the_relay {
    ($name:ident, $method:expr, $digits:expr) => {
        #[test]
        fn $name() {
            for eps in (40..20 * $digits).map(|k| 10f64.powf(-0.05 * f64::from(k))) {
                let builder = Solver::ode(Relay, 0.0, [1.0, 0.0]).method($method).max_steps(5000);
                let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
                solver.advance_to(8.5).unwrap_or_else(|error| panic!("at {eps:e}: {error}"));
                assert!(distance(solver.state(), &[0.75, -1.0]) < eps, "at {eps:e}");
            }
        }
    };
}

follows_the_relay!(jumps_that_the_state_sets_off_are_followed, Radau, 10);
follows_the_relay!(steps_grow_again_where_the_predictor_is_exact, Gauss::<2>, 7);

#[test]
fn round_off_in_the_model_is_counted() {
    // It grows to about 5e-10 here, although this method makes up for the rounding of its sums.
    let mut solved = 0;
    for eps in (0..300).map(|k| 1e-10 * 1.03_f64.powi(k)) {
        let builder = Repeller.builder().method(Hermite::<2>);
        let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
        if solver.advance_to(1.8).is_ok() {
            assert!(Repeller.error(1.8, solver.state()) < eps, "at {eps:e}");
            solved += 1;
        }
    }
    assert!((50..300).contains(&solved), "{solved}");
}

#[test]
fn solutions_that_settle_in_the_wrong_place_are_not_believed() {
    // Round-off decides on which side of the ridge these end, and then every error fades.
    for k in (0..40).step_by(3) {
        let height = if k % 2 == 0 { 1e-22 } else { -1e-22 };
        let control = LocalGlobal::tolerance(1e-3 * 0.8_f64.powi(k));
        let mut solver = Solver::ode(Fork, 0.0, [height, 1.0]).control(control).build().unwrap();
        declined(solver.advance_to(25.0));
    }
}
