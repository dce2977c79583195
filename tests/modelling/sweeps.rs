//! Cloning, resetting and sending solvers.

use collocate::Error;
use collocate::prelude::*;
use rayon::prelude::*;

use crate::assert_equals;
use crate::rig::{EITHER, Law, Reaction, Rig, Watch};

/// Swings, and is thrown back more slowly at each of two walls.
fn boxed() -> Rig {
    let walls = [Watch::Level(0, 0.5), Watch::Level(0, -0.4)];
    Rig::new(Law::Swing, 1.0).watching(&walls, Reaction::Bounce(0.9))
}

/// Checks a clone, taken in mid-run and sent to another thread, and a reset, bit for bit.
macro_rules! check {
    ($start:expr) => {{
        let mut solver = $start.build()?;
        let (mut new, x0) = (solver.clone(), solver.state().to_vec());
        solver.advance_to(2.0)?;
        let mut copy = solver.clone();
        let sent = std::thread::spawn(move || copy.advance_to(9.0).map(|_| copy));
        solver.advance_to(9.0)?;
        let copy = sent.join().unwrap()?;
        assert_eq!((copy.state(), copy.stats()), (solver.state(), solver.stats()));

        solver.reset(0.0, &x0)?;
        solver.advance_to(7.0)?;
        new.advance_to(7.0)?;
        assert_eq!((new.state(), new.stats().steps), (solver.state(), solver.stats().steps));
    }};
}

over_methods! { odes:
    fn of_an_ode() {
        check!(boxed().ode(0.0, [0.0, 1.0]).method(METHOD));
        check!(boxed().ode(0.0, [0.0, 1.0]).method(METHOD).events(EITHER));
        check!(Rig::new(Law::Saturated, 1e-3).ode(0.0, [1.0, 0.0]).method(METHOD).non_negative(0..2));
    }
}

over_methods! { daes:
    fn of_a_dae() {
        check!(boxed().dae(0.0, [0.0, 1.0]).method(METHOD).events(EITHER));
    }
}

#[test]
fn with_history_break_points_or_global_control() -> Result<(), Error> {
    let start = || boxed().ode(0.0, [0.0, 1.0]);
    check!(start().method(Block::<3, 4>).control(Fixed::step(0.01)));
    check!(start().break_points(vec![0.0, 1.0, 8.0]));
    check!(start().control(LocalGlobal::tolerance(1e-9)));
    check!(Solver::implicit(boxed(), 0.0, [0.0, 1.0, 0.0], [0.0; 3]).events(EITHER));
    Ok(())
}

#[test]
fn a_failed_member_leaves_its_solver_fit_for_the_next() -> Result<(), Error> {
    let solver = Rig::new(Law::Lag, 0.0).ode(0.0, [0.0; 2]).build()?;
    let inputs = [1.0, f64::NAN, 2.0, f64::INFINITY, 3.0];
    let solve = |solver: &mut Solver<collocate::problem::OdeProblem<Rig, 2>>, &input: &f64| {
        solver.model_mut().input = input;
        solver.reset(0.0, &[0.0; 2])?;
        solver.advance_to(1.0).map(|_| solver.state()[0])
    };
    let ends: Vec<_> = inputs.par_iter().with_min_len(2).map_with(solver, solve).collect();
    for (end, input) in ends.into_iter().zip(inputs) {
        match input.is_finite() {
            true => assert_equals(end?, -input * (-1.0_f64).exp_m1()),
            false => assert!(end.is_err()),
        }
    }
    Ok(())
}
