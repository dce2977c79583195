//! What a microcontroller needs: ticks of bounded work, `f32`, and a solver built in place.

mod cost;
mod placement;
mod single;
mod ticks;

use collocate::method::RungeKutta;
use collocate::prelude::*;
use collocate::problem::{OdeProblem, SemiExplicitProblem};
use collocate::tableau::Butcher;

const STEP: f32 = 1e-3;

/// x' = rate (input - x) - drag x³.
#[derive(Clone, Copy)]
struct Lag {
    input: f32,
    rate: f32,
    drag: f32,
}

impl Ode<1, f32> for Lag {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] {
        [self.rate * (self.input - x) - self.drag * x * x * x]
    }
}

const LINEAR: Lag = Lag { input: 0.0, rate: 50.0, drag: 0.0 };

/// x' = y - x. At index 1, y³ + y = input; at index 2, x = input + sin t.
#[derive(Clone, Copy)]
struct Driven {
    input: f32,
    index: u8,
}

impl SemiExplicit<1, 1, f32> for Driven {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[x]: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
        [y - x]
    }
    fn constraint<T: Scalar<f32>>(&self, t: T, &[x]: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
        [if self.index == 1 { y * y * y + y } else { x - t.sin() } - self.input]
    }
}

// With the tableau as a value, one compiled solver serves every structure of stages.
type Plant<P, I> = Solver<P, RungeKutta<Butcher<2>, 2>, I, Fixed<f32>>;

fn lag<I: Iteration>(
    model: Lag,
    tableau: impl Into<Butcher<2>>,
    iteration: I,
) -> Plant<OdeProblem<Lag, 1, f32>, I> {
    let builder = Solver::ode(model, 0.0, [0.0]).method(tableau.into());
    builder.iteration(iteration).control(Fixed::step(STEP)).build().unwrap()
}

fn driven(
    index: u8,
    tableau: impl Into<Butcher<2>>,
    corrections: u32,
) -> Plant<SemiExplicitProblem<Driven, 1, 1, f32>, ModifiedNewton> {
    Solver::semi_explicit(Driven { input: 0.0, index }, 0.0, [0.0], [f32::from(index - 1)])
        .index([1, index])
        .method(tableau.into())
        .iteration(ModifiedNewton::exactly(corrections))
        .control(Fixed::step(STEP))
        .build()
        .unwrap()
}

/// An input in [-1, 1] that jumps on every tick.
fn jumping(tick: u32) -> f32 {
    tick.wrapping_mul(0x9e37_79b9) as i32 as f32 / i32::MAX as f32
}

/// Whatever firmware would log can be logged.
#[cfg(feature = "defmt")]
const _: () = {
    use collocate::{Cause, Error, Failure, Setting, Stats, linalg, solver};

    const fn formats<T: defmt::Format>() {}
    formats::<(Error, Cause, Failure, Setting, linalg::vector_gauss::VectorGaussError)>();
    formats::<(Stats, Stop, Event, solver::Tick, solver::TickCost)>();
};
