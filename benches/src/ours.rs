//! collocate as a user runs it: default settings, automatic Jacobians, and `build` in the timing.

use collocate::{Solver, Stats};
use collocate_problems::*;
use harness::{Entrant, Tolerance, Work};
use std::hint::black_box;

/// Our counters in the harness's terms.
pub fn work(stats: Stats) -> Work {
    let Stats { steps, rejections, evaluations, jacobians, factorisations, iterations, .. } = stats;
    Work { steps, rejections, evaluations, jacobians, factorisations, iterations }
}

/// The default method on an ODE.
pub fn ode<P: Problem<N>, const N: usize>(name: &str, model: P) -> Entrant {
    Entrant::new(name, P::NAME, move |Tolerance { rtol, atol }| {
        let (t0, x0, end) = black_box((0.0, P::START, P::END_TIME));
        let mut solver = Solver::ode(model, t0, x0).rtol(rtol).atol(atol).build()?;
        solver.advance_to(end)?;
        Ok((<[f64; N]>::try_from(solver.state())?, work(solver.stats())))
    })
}

/// The default method on a problem with a mass matrix.
pub fn dae<P: Problem<N>, const N: usize>(name: &str, model: P) -> Entrant {
    Entrant::new(name, P::NAME, move |Tolerance { rtol, atol }| {
        let (t0, x0, end) = black_box((0.0, P::START, P::END_TIME));
        let (rows, index) = black_box((P::MASS.ok_or("no mass matrix")?, P::INDEX));
        let builder = Solver::mass_matrix(model, rows, t0, x0).index(index);
        let mut solver = builder.rtol(rtol).atol(atol).build()?;
        solver.advance_to(end)?;
        Ok((<[f64; N]>::try_from(solver.state())?, work(solver.stats())))
    })
}

/// The default method on a plant under control, whose input changes by `model_mut`.
pub fn controlled<P: Problem<N>, const N: usize>(name: &str, model: P) -> Entrant {
    Entrant::new(name, P::NAME, move |Tolerance { rtol, atol }| {
        let (t0, x0, tick) = black_box((0.0, P::START, P::END_TIME));
        let mut solver = Solver::ode(model, t0, x0).rtol(rtol).atol(atol).build()?;
        let mut ticks = 0.0;
        let end = P::drive(|plant, state| {
            *solver.model_mut() = plant;
            ticks += 1.0;
            solver.advance_to(ticks * tick).map(|_| state.copy_from_slice(solver.state()))
        })?;
        Ok((end, work(solver.stats())))
    })
}

/// The default method on the problems of [`stiff`](crate::cases::stiff) and [`larger`](crate::cases::larger).
#[inline]
pub fn standard(name: &str) -> Vec<Entrant> {
    vec![
        ode(name, RobertsonShort),
        ode(name, Hires),
        ode(name, VanDerPol),
        ode(name, Oregonator),
        dae(name, RobertsonDae),
        ode(name, Pollution),
        dae(name, Transistor),
        dae(name, CarAxis),
    ]
}
