//! The default method at index 2 and 3, as programs use it: on any clock, in either direction,
//! with stops and restarts, and with mistakes.

use collocate::prelude::*;
use collocate::{Cause, Error, Setting, Stats};

use crate::zoo::{KINDS, Kind, Posed};

const TOLERANCES: [f64; 4] = [1e-3, 1e-6, 1e-9, 1e-12];

#[derive(Clone, Debug)]
struct Run {
    posed: Posed,
    tolerance: f64,
    /// The start, then each time to land on.
    times: Vec<f64>,
    state: Vec<f64>,
    index: Vec<u8>,
    /// Whether the solver is restarted at each stop.
    restarts: bool,
}

impl Run {
    fn new(kind: Kind, tolerance: f64) -> Self {
        Self::through(kind, tolerance, vec![0.0, kind.end()])
    }

    fn through(kind: Kind, tolerance: f64, times: Vec<f64>) -> Self {
        let (state, index) = (kind.solution(times[0]), kind.index().to_vec());
        Self { posed: Posed::new(kind), tolerance, times, state, index, restarts: false }
    }

    fn on_clock(self, origin: f64, unit: f64) -> Self {
        Self { posed: Posed { origin, unit, ..self.posed }, ..self }
    }

    /// The largest errors at each index, inside and at the ends of the steps; and those at the end.
    fn solve(&self) -> Result<([[f64; 3]; 2], Stats), Error> {
        let builder = self.posed.start_from(self.times[0], &self.state).index(&self.index[..]);
        let mut solver = builder.rtol(self.tolerance).atol(self.tolerance).build()?;
        let (mut worst, mut state) = ([0.0_f64; 3], self.state.clone());
        for stop in self.times[1..].iter().map(|&t| self.posed.clock(t)) {
            while solver.time() != stop {
                let before = solver.time();
                solver.step_toward(stop)?;
                assert!(solver.stats().steps < 5000, "{self:?}");
                for t in [before + 0.4 * (solver.time() - before), solver.time()] {
                    solver.interpolate_into(t, &mut state)?;
                    let errors = self.posed.errors(t, &state);
                    worst = [0, 1, 2].map(|k| worst[k].max(errors[k]));
                }
            }
            if self.restarts {
                solver.set_state(&state)?;
            }
        }
        Ok(([worst, self.posed.errors(solver.time(), &state)], solver.stats()))
    }

    /// Holds the variables of index 1 to the tolerance, and those of index k to its kth root.
    fn check(&self) -> Stats {
        let ([worst, _], stats) = self.solve().unwrap_or_else(|error| panic!("{self:?}: {error}"));
        let bounds = [3.0 * self.tolerance, self.tolerance.sqrt(), self.tolerance.cbrt()];
        assert!((0..3).all(|k| worst[k] <= bounds[k]), "{self:?}: {worst:?}");
        stats
    }

    fn refusal(&self) -> Cause {
        self.solve().unwrap_err().cause()
    }
}

fn all_cases() -> impl Iterator<Item = (Kind, f64)> {
    KINDS.into_iter().flat_map(|kind| TOLERANCES.map(|tolerance| (kind, tolerance)))
}

#[test]
fn the_unit_of_time_does_not_matter() {
    for (kind, tolerance) in all_cases() {
        let steps = [1.0, 1e-9, 1e7]
            .map(|unit| Run::new(kind, tolerance).on_clock(0.0, unit).check().steps);
        let (least, most) = (steps.iter().min().unwrap(), steps.iter().max().unwrap());
        assert!(*most <= 2 * least + 5 && *most < 200, "{kind:?} at {tolerance:e}: {steps:?}");
    }
}

#[test]
fn time_may_run_backwards() {
    // Backwards, the coil's capacitor amplifies every error.
    for (kind, tolerance) in all_cases().filter(|case| case.0 != Kind::Coil) {
        Run::through(kind, tolerance, vec![kind.end(), 0.0]).check();
    }
}

#[test]
fn a_coarse_clock_is_reported_as_round_off_and_not_pursued() {
    for kind in [Kind::Bead, Kind::SliderCrank, Kind::Varactor, Kind::Differentiator] {
        let ([worst, _], stats) = Run::new(kind, 1e-12).on_clock(1e6, 1.0).solve().unwrap();
        assert!(
            worst[0] < 1e-7 && stats.steps < 200 && stats.round_off_steps > 0,
            "{kind:?}: {stats:?}"
        );
    }
}

#[test]
fn many_stops_and_restarts_do_no_harm() {
    for kind in KINDS {
        let times =
            |count| (0..=count).map(|k| kind.end() * f64::from(k) / f64::from(count)).collect();
        assert!(Run::through(kind, 1e-9, times(1000)).check().steps < 1020);
        Run { restarts: true, ..Run::through(kind, 1e-6, times(30)) }.check();
    }
}

#[test]
fn a_tiny_step_returns_no_noise() {
    for (kind, gap) in
        KINDS.into_iter().flat_map(|kind| [1e-15, 1e-11, 1e-8, 1e-5].map(|gap| (kind, gap)))
    {
        let (t, end) = (0.2 * kind.end(), kind.end());
        Run::through(kind, 1e-8, vec![0.0, t, t + gap, t + 2.0 * gap, end]).check();
        // As the first of all, it cannot be taken along with the one before.
        if kind != Kind::JayThree {
            assert!(Run::through(kind, 1e-7, vec![t, t + gap, end]).check().steps < 100);
        }
    }
}

#[test]
fn variables_of_higher_index_may_jump() {
    for kind in [Kind::Rectified, Kind::Cam, Kind::Impact] {
        for (tolerance, unit) in TOLERANCES.into_iter().zip([1.0, 1e-6, 1e5, 1.0]) {
            let ([_, end], _) = Run::new(kind, tolerance).on_clock(0.0, unit).solve().unwrap();
            assert!(end.iter().all(|&error| error < tolerance.sqrt()), "{kind:?}: {end:?}");
        }
    }
}

#[test]
fn algebraic_values_may_be_guesses_and_others_may_not() {
    // Jay's problems have a second branch, which a poor guess may choose.
    for kind in KINDS.into_iter().filter(|kind| ![Kind::JayTwo, Kind::JayThree].contains(kind)) {
        let mut run = Run::through(kind, 1e-6, vec![0.4, kind.end()]);
        run.state[kind.differential()..].fill(0.0);
        run.check();
        for component in [0, 1].into_iter().take(kind.differential()) {
            let mut run = run.clone();
            run.state[component] += 0.01;
            let is_free = (kind, component) == (Kind::Coil, 1);
            assert!(is_free || matches!(run.refusal(), Cause::OffConstraints { .. }), "{run:?}");
        }
    }
}

#[test]
fn a_wrong_index_is_refused_or_costs_two_digits_at_most() {
    for kind in KINDS {
        let declared = |index| {
            let run = Run::new(kind, 1e-7).on_clock(0.0, 1e-6);
            Run { index: vec![index; kind.index().len()], ..run }
        };
        assert_eq!(declared(1).refusal(), Cause::NotIndexOne);
        if kind.index().contains(&3) {
            assert_eq!(declared(2).refusal(), Cause::IndexTooLow { shown: 3 });
        }
        assert!(declared(3).solve().unwrap().0[0][0] < 1e-5, "{kind:?}");
        assert_eq!(declared(4).refusal(), Cause::Invalid(Setting::Index));
    }
}

#[test]
fn a_remainder_of_a_fixed_step_returns_no_noise() {
    for posed in [Kind::Bead, Kind::Separatrix, Kind::Varactor].map(Posed::new) {
        let builder = posed.start_from(0.0, &posed.kind.solution(0.0)).method(Block::<3, 4>);
        let mut solver = builder.control(Fixed::step(0.01 / 3.0)).build().unwrap();
        for stop in [0.5, 0.5 + 1e-13, 0.7, 1.0 + 1e-8, 1.2345, 2.0] {
            solver.advance_to(stop).unwrap();
            let errors = posed.errors(stop, solver.state());
            assert!(
                errors[0] < 1e-7 && errors[1] < 1e-6 && errors[2] < 1e-4,
                "{posed:?} at {stop}: {errors:?}"
            );
        }
    }
}

/// A pendulum, whose rod is stated once or twice.
struct Swing {
    redundant: bool,
}

impl SemiExplicit<4, 2, f32> for Swing {
    fn rhs<T: Scalar<f32>>(&self, _: T, &[x, y, u, v]: &[T; 4], &[a, b]: &[T; 2]) -> [T; 4] {
        [u, v, -(a + b) * x, -(a + b) * y - 1.0]
    }

    fn constraint<T: Scalar<f32>>(&self, _: T, &[x, y, ..]: &[T; 4], &[_, b]: &[T; 2]) -> [T; 2] {
        let rod = x * x + y * y - 1.0;
        [rod, if self.redundant { 3.0 * rod } else { b }]
    }
}

#[test]
fn single_precision_keeps_the_motion_when_round_off_swamps_the_force() {
    let start = |redundant| {
        let builder =
            Solver::semi_explicit(Swing { redundant }, 0.0, [1.0, 0.0, 0.0, 0.0], [0.0; 2]);
        builder.index([1, 1, 2, 2, 3, 3]).build()
    };
    for stops in [1_u16, 30, 1000, 10_000] {
        let mut solver = start(false).unwrap();
        for k in 1..=stops {
            solver.advance_to(7.416_299 * f32::from(k) / f32::from(stops)).unwrap();
        }
        println!("{stops} stops: {solver:?}");
        assert!(solver.state()[1].abs() < 1e-3 && solver.state()[3].abs() < 1e-3);
        assert!(solver.stats().steps < u64::from(stops) + 50);
        assert!(stops < 1000 || solver.stats().round_off_steps >= u64::from(stops));
    }
    // Rounding may hide that the matrix is singular, but must not make for a wrong motion.
    let redundant = start(true).and_then(|mut solver| solver.advance_to(1.0).map(|_| solver));
    println!("redundant: {redundant:?}");
    assert!(redundant.ok().is_none_or(|solver| (solver.state()[0] - 0.879_548).abs() < 1e-3));
}
