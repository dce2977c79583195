//! Tables 1 to 4 of Kulikov, Merkulov and Khrustaleva: Arenstorf's orbit at fixed steps, with p = 2.

#[path = "../../support/distance.rs"]
mod distance;
#[expect(dead_code, reason = "Tables 5 and 6 are adaptive, and tested elsewhere")]
#[path = "../../../examples/arenstorf/paper.rs"]
mod paper;

use collocate::Failure;
use collocate::iteration::{Options, StepEquations, matrix};
use collocate::prelude::*;
use collocate::scalar::Real;
use collocate_problems::{Arenstorf, Problem};
use distance::distance;

/// The share by which a cell may differ: the tables have four digits.
const PRINTING: f64 = 0.002;
/// What rounding to `f64` does to the end of the orbit.
const DOUBLE_NOISE: f64 = 5e-10;
/// Smaller cells are compared in extended precision.
const LEAST_IN_DOUBLE: f64 = 2e-7;

/// The corrections, the steps and the error.
type Cell = (u32, u32, f64);

fn cells(rows: &[paper::Row]) -> impl Iterator<Item = Cell> {
    rows.iter()
        .flat_map(|&(count, errors)| (0..5).map(move |k| (count, paper::STEPS[k], errors[k])))
}

fn error_in_double(iteration: impl Iteration, steps: u32) -> f64 {
    let control = Fixed::step(Arenstorf::END_TIME / f64::from(steps));
    let builder = Solver::ode(Arenstorf, 0.0, Arenstorf::START).method(Hermite::<2>);
    let mut solver = builder.iteration(iteration).control(control).build().unwrap();
    solver.advance_to(Arenstorf::END_TIME).unwrap();
    distance(solver.state(), &Arenstorf::START)
}

/// Returns the number of cells.
fn check_in_double<I: Iteration>(
    exactly: fn(u32) -> I,
    cells: impl Iterator<Item = Cell>,
) -> usize {
    let check = |&(count, steps, expected): &Cell| {
        let error = error_in_double(exactly(count), steps);
        let close = (error - expected).abs() <= PRINTING * expected + DOUBLE_NOISE;
        assert!(close, "N = {count}, K = {steps}: {error:e} for {expected:e}");
    };
    cells.filter(|cell| cell.2 >= LEAST_IN_DOUBLE).inspect(check).fold(0, |count, _| count + 1)
}

#[test]
fn table_1_newton() {
    assert_eq!(check_in_double(Newton::exactly, cells(&paper::NEWTON)), 11);
}

#[test]
fn table_2_modified_newton() {
    assert_eq!(check_in_double(ModifiedNewton::exactly, cells(&paper::MODIFIED_NEWTON)), 16);
}

#[test]
fn table_3_simple_iteration() {
    assert_eq!(check_in_double(Simple::exactly, cells(&paper::SIMPLE)), 25);
}

/// Simplified Newton with its matrix renewed for every correction.
#[derive(Clone)]
struct Renewed(u32);

impl Iteration for Renewed {
    type Matrix = matrix::Simplified;

    fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
        for _ in 0..self.0 {
            equations.residual();
            equations.linearise()?;
            equations.solve()?;
            equations.update(R::ONE);
        }
        Ok(())
    }

    fn options(&self) -> Options {
        SimplifiedNewton::exactly(self.0).options()
    }
}

/// The printed matrix does not give the printed table. These values are from a separate program.
#[test]
fn table_4_simplified_newton() {
    #[rustfmt::skip]
    let frozen = [
        (2, 40, 1.225e-2), (2, 80, 3.890e-4), (3, 20, 4.368e-4), (3, 40, 5.957e-6),
        (4, 10, 5.052e-4), (5, 10, 2.543e-4),
    ];
    #[rustfmt::skip]
    let renewed = [
        (2, 40, 1.875e-2), (2, 80, 9.796e-4), (3, 20, 6.035e-4), (3, 40, 9.341e-6),
        (4, 10, 2.517e-5), (5, 10, 2.594e-4),
    ];
    let in_steps = |(count, thousands, error): Cell| (count, 1000 * thousands, error);
    assert_eq!(check_in_double(SimplifiedNewton::exactly, frozen.into_iter().map(in_steps)), 6);
    assert_eq!(check_in_double(Renewed, renewed.into_iter().map(in_steps)), 6);
}

#[cfg(feature = "long")]
mod extended {
    use std::ops::Range;

    use collocate::scalar::Extended;

    use super::*;

    /// The round-off of the authors' own runs, in 80-bit arithmetic.
    const AUTHORS_NOISE: f64 = 5e-13;
    /// The cells that are too small for `f64`, but more than that round-off alone.
    const RESOLVED: Range<f64> = 2e-13..LEAST_IN_DOUBLE;

    /// The orbit with its constants as printed: rounded to `f64`, it does not close to 5e-11.
    struct Orbit {
        moon: Extended,
    }

    impl Ode<4, Extended> for Orbit {
        fn rhs<T: Scalar<Extended>>(&self, _t: T, &[x, y, u, v]: &[T; 4]) -> [T; 4] {
            let masses = [Extended::ONE - self.moon, self.moon];
            let offsets = [x + masses[1], x - masses[0]];
            let squares = offsets.map(|dx| dx * dx + y * y);
            let [earth, moon] =
                [0, 1].map(|k| (squares[k] * squares[k].sqrt()).recip() * masses[k]);
            let pull = earth * offsets[0] + moon * offsets[1];
            [u, v, x + v + v - pull, y - u - u - (earth + moon) * y]
        }
    }

    fn error(iteration: impl Iteration, steps: u32) -> f64 {
        let read = |digits: &str| digits.parse::<Extended>().unwrap();
        let start = ["0.994", "0", "0", "-2.00158510637908252240"].map(read);
        let (orbit, period) =
            (Orbit { moon: read("0.012277471") }, read("17.065216560157962558891"));
        let builder = Solver::ode(orbit, Extended::ZERO, start).method(Hermite::<2>);
        let control = Fixed::step(period / f64::from(steps));
        let mut solver = builder.iteration(iteration).control(control).build().unwrap();
        solver.advance_to(period).unwrap();
        (0..4).map(|i| (solver.state()[i] - start[i]).high().abs()).fold(0.0, f64::max)
    }

    /// Checks the small cells that are `wanted`. Returns the corrections and thousands of steps of
    /// those that agree only within the authors' round-off, and of those that are ten times too large.
    fn differences<I: Iteration>(
        exactly: fn(u32) -> I,
        rows: &[paper::Row],
        wanted: Range<f64>,
    ) -> [Vec<(u32, u32)>; 2] {
        let (mut noisy, mut misprinted) = (Vec::new(), Vec::new());
        for (count, steps, printed) in cells(rows).filter(|cell| wanted.contains(&cell.2)) {
            let error = error(exactly(count), steps);
            let excess = |value: f64| (error - value).abs() - PRINTING * value;
            println!("N = {count}, K = {steps}: {error:.3e}, printed {printed:.3e}");
            if excess(printed) > AUTHORS_NOISE {
                assert!(excess(printed / 10.0) <= 0.0, "N = {count}, K = {steps}");
                misprinted.push((count, steps / 1000));
            } else if excess(printed) > 0.0 {
                noisy.push((count, steps / 1000));
            }
        }
        [noisy, misprinted]
    }

    #[test]
    #[ignore = "long: CI runs it"]
    fn table_1_newton() {
        let [noisy, misprinted] = differences(Newton::exactly, &paper::NEWTON, RESOLVED);
        assert_eq!(noisy, [(2, 160), (3, 80), (4, 80)]);
        assert_eq!(misprinted, [(3, 40), (4, 40)]);
    }

    #[test]
    #[ignore = "long: CI runs it"]
    fn table_2_modified_newton() {
        let found = differences(ModifiedNewton::exactly, &paper::MODIFIED_NEWTON, RESOLVED);
        assert_eq!(found, [vec![(3, 160), (4, 80), (5, 80)], vec![]]);
    }

    #[test]
    #[ignore = "long: CI runs it"]
    fn table_3_simple_iteration() {
        let found = differences(Simple::exactly, &paper::SIMPLE, RESOLVED);
        assert_eq!(found, [vec![(7, 160), (8, 80), (8, 160), (9, 80), (10, 80)], vec![]]);
    }

    #[test]
    #[ignore = "longer: run it by hand"]
    fn unreproducible_cells_of_tables_1_to_3_are_round_off() {
        let wanted = || 0.0..RESOLVED.start;
        for ([noisy, misprinted], counts) in [
            (differences(Newton::exactly, &paper::NEWTON, wanted()), [3, 4]),
            (differences(ModifiedNewton::exactly, &paper::MODIFIED_NEWTON, wanted()), [4, 5]),
            (differences(Simple::exactly, &paper::SIMPLE, wanted()), [9, 10]),
        ] {
            assert_eq!((&noisy[..], misprinted.len()), (&counts.map(|count| (count, 160))[..], 0));
        }
    }

    #[test]
    #[ignore = "longer: run it by hand"]
    fn unreproducible_table_4_is_within_a_factor_of_four() {
        for (count, steps, printed) in cells(&paper::SIMPLIFIED_NEWTON) {
            let iteration = SimplifiedNewton::exactly(count);
            let small = printed < LEAST_IN_DOUBLE;
            let error =
                if small { error(iteration, steps) } else { error_in_double(iteration, steps) };
            println!("N = {count}, K = {steps}: {error:.3e}, printed {printed:.3e}");
            let close = error.max(printed) <= 4.0 * error.min(printed) + AUTHORS_NOISE;
            assert!(close, "N = {count}, K = {steps}");
        }
    }
}
