//! Circuits of run-time size as fully implicit models, sparse and dense.

use collocate::problem::{JacobianStorage, LargeImplicitProblem};
use collocate::{Builder, Cause, Error, Setting, prelude::*};

use crate::allocations::count_allocations;
use crate::assert_near;
use crate::models::{OHMS, bisect, diode};

#[derive(Clone, Copy, Debug)]
enum Circuit {
    /// Nodes with a resistor to ground each, joined in a row by varactors, so that ∂F/∂x' has no
    /// zero row and changes. With a `source` across the first varactor, its current comes last.
    /// Currents are fed in so that node k follows [`voltage`].
    Row { source: bool },
    /// A source, and a row of diodes with a resistor and a capacitor to ground after each.
    Ladder { volts: f64 },
    /// x'³ = x³ in each variable.
    Cubes,
    /// From t = 1, the first equation reads the last slope.
    Late,
}

use Circuit::*;

/// The voltage of node `k`, and its slope.
fn voltage<T: Scalar>(k: usize, t: T) -> [T; 2] {
    let (s, c) = (t + k as f64).sin_cos();
    [s, c]
}

impl LargeImplicit for Circuit {
    fn residual<T: Scalar>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        let last = x.len() - 1;
        match *self {
            Row { source } => {
                let nodes = x.len() - usize::from(source);
                let flow = |[a, da]: [T; 2], [b, db]: [T; 2]| (1.0 + (a - b).powi(2)) * (da - db);
                for k in 0..nodes {
                    out[k] += x[k] - voltage(k, t)[0];
                    if k > 0 {
                        let fed = flow(voltage(k - 1, t), voltage(k, t));
                        let excess = flow([x[k - 1], dx[k - 1]], [x[k], dx[k]]) - fed;
                        out[k - 1] += excess;
                        out[k] -= excess;
                    }
                }
                if source {
                    let excess = x[last] - voltage(last, t)[0];
                    out[0] += excess;
                    out[1] -= excess;
                    out[last] = x[0] - x[1] - voltage(0, t)[0] + voltage(1, t)[0];
                }
            }
            Ladder { volts } => {
                for k in 0..last {
                    out[k] += 1e-9 * dx[k] + x[k] / OHMS;
                    if k > 0 {
                        out[k - 1] += diode(x[k - 1] - x[k]);
                        out[k] -= diode(x[k - 1] - x[k]);
                    }
                }
                out[0] += x[last];
                out[last] = x[0] - volts;
            }
            Cubes => (0..=last).for_each(|k| out[k] = dx[k].powi(3) - x[k].powi(3)),
            Late => {
                (0..=last).for_each(|k| out[k] = dx[k] + x[k]);
                if t > 1.0 {
                    out[0] += (t - 1.0) * dx[last];
                }
            }
        }
    }
}

impl Circuit {
    fn start<J: JacobianStorage<f64>>(
        self,
        state: &[f64],
        jacobian: J,
    ) -> Builder<LargeImplicitProblem<Self, J>> {
        Solver::large_implicit(self, 0.0, state, vec![0.0; state.len()], jacobian)
    }
}

fn check_row<J: JacobianStorage<f64>>(size: usize, source: bool, jacobian: J) -> Result<(), Error> {
    let is_exact = |t: f64, state: &[f64], allowed: f64| {
        state.iter().enumerate().all(|(k, x)| (x - voltage(k, t)[0]).abs() < allowed)
    };
    // The charges tell the differences of the voltages, so their common part is a guess.
    let guess: Vec<f64> = (0..size).map(|k| voltage(k, 0.0)[0] + 3.0).collect();
    let mut solver = Row { source }.start(&guess, jacobian).rtol(1e-8).detect_index().build()?;
    assert!(is_exact(0.0, solver.state(), 1e-9), "{solver:?}");
    assert_eq!(solver.indices(), [vec![1; size - 1], vec![1 + u8::from(source)]].concat());
    let mut state = guess;
    let (outcome, allocations) = count_allocations(|| {
        solver.advance_to(0.5)?;
        state.copy_from_slice(solver.state());
        solver.set_state(&state)?;
        solver.advance_to(1.0)
    });
    assert_eq!((outcome?, allocations), (Stop::Reached, 0));
    assert!(
        is_exact(1.0, &solver.state()[..size - 1], 1e-7) && is_exact(1.0, solver.state(), 1e-4)
    );
    Ok(())
}

#[test]
fn varactors_in_a_row_are_solved_at_index_one_and_two() -> Result<(), Error> {
    for source in [false, true] {
        check_row(4, source, DenseJacobian)?;
        check_row(20, source, DenseJacobian)?;
        check_row(4, source, Sparsity::traced())?;
        check_row(600, source, Sparsity::traced())?;
    }
    Ok(())
}

#[test]
fn an_undeclared_index_is_named_at_any_position() {
    let state: Vec<f64> = (0..3000).map(|k| voltage(k, 0.0)[0]).collect();
    let error = Row { source: true }.start(&state, Sparsity::traced()).build().unwrap_err();
    assert_eq!((error.cause(), error.variables().collect()), (Cause::NotIndexOne, vec![2999]));
}

#[test]
fn a_ladder_of_diodes_finds_its_operating_point_from_zero() {
    for (nodes, volts) in [(2, 5.0), (2, 400.0), (4, 5.0), (4, 24.0), (12, 24.0)] {
        // From the last node back, each diode carries the currents of the resistors after it.
        let voltages = |last: f64| {
            let (mut voltages, mut amperes) = (vec![last], 0.0);
            for _ in 1..nodes {
                amperes += voltages[0] / OHMS;
                voltages.insert(0, voltages[0] + bisect(|drop| diode(drop) - amperes, -1.0, 2.0));
            }
            voltages
        };
        let expected = voltages(bisect(|last| voltages(last)[0] - volts, 0.0, volts));
        let builder = Ladder { volts }.start(&vec![0.0; nodes + 1], Sparsity::traced());
        let case = format!("{nodes} nodes on {volts} V");
        let solver = builder.detect_index().build_steady().expect(&case);
        assert_near(solver.state(), &expected, 1e-8);
    }
}

#[test]
fn a_degenerate_guess_of_the_slopes_changes_no_value() -> Result<(), Error> {
    let mut solver = Cubes.start(&[1.0, 2.0], Sparsity::traced()).build()?;
    assert_eq!(solver.state(), [1.0, 2.0]);
    solver.advance_to(1.0)?;
    assert_near(solver.state(), &[1_f64.exp(), 2.0 * 1_f64.exp()], 1e-5);
    Ok(())
}

#[test]
fn a_slope_outside_the_pattern_is_reported() -> Result<(), Error> {
    let solve = |sparsity| Late.start(&[1.0; 3], sparsity).build()?.advance_to(2.0);
    let cause = solve(Sparsity::traced()).unwrap_err().cause();
    assert_eq!(cause, Cause::OutsidePattern { row: 0, column: 2 });
    solve(Sparsity::traced().also_at(2.0, [1.0; 3]))?;
    solve(Sparsity::declared([(0, 2)])).map(drop)
}

#[test]
fn slopes_of_another_length_are_refused() {
    let builder = Solver::large_implicit(Cubes, 0.0, [1.0; 3], [0.0; 2], Sparsity::traced());
    assert_eq!(builder.build().unwrap_err().cause(), Cause::Invalid(Setting::State));
}
