//! Every block pair in the solver: its order, and its growth on x' = λx.

mod recurrence;

use collocate::method::StableBlock;
use collocate::prelude::*;
use collocate::scalar::Extended;
use collocate::testing::observed_order;
use recurrence::{Complex, Recurrence};

/// One model type, since each compiles its own steppers.
#[derive(Clone, Copy)]
enum Model {
    /// Solved by exp(sin t), toward which other solutions decay at this rate.
    Curved(f64),
    Linear(f64),
}

impl Ode<1, Extended> for Model {
    fn rhs<T: Scalar<Extended>>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        match *self {
            Self::Curved(rate) => {
                let solution = t.sin().exp();
                [t.cos() * x * x / solution - (x - solution) * Extended::from(rate)]
            }
            Self::Linear(lambda) => [x * Extended::from(lambda)],
        }
    }
}

/// The state after each step, with its time.
fn run<const S: usize, const M: usize>(model: Model, step: f64, steps: usize) -> Vec<[Extended; 2]>
where
    Block<S, M>: StableBlock<S, M>,
{
    let builder = Solver::ode(model, Extended::ZERO, [Extended::ONE]).method(Block::<S, M>);
    let mut solver = builder.control(Fixed::step(Extended::from(step) / S as f64)).build().unwrap();
    let advance = |_| solver.step_toward(1e6.into()).map(|_| [solver.time(), solver.state()[0]]);
    (0..steps).map(advance).collect::<Result<_, _>>().unwrap()
}

fn check<const S: usize, const M: usize>()
where
    Block<S, M>: StableBlock<S, M>,
{
    for rate in [0.0, 1e6] {
        let order = observed_order(&[480 / S, 960 / S], |steps| {
            let states = run::<S, M>(Model::Curved(rate), 1.0 / steps as f64, steps);
            states.iter().map(|&[t, x]| (x - t.sin().exp()).abs().high()).fold(0.0, f64::max)
        });
        // Some pairs gain an order at the ends of their steps.
        assert!((-0.25..1.25).contains(&(order - M as f64)), "order {order} at the rate {rate}");
    }
    // Where the principal root is the largest, the solver shows the growth that the sectors rest on.
    let lambda = 0.5 / S as f64;
    let states = run::<S, M>(Model::Linear(lambda), S as f64, 64);
    let (found, expected) = (
        (states[63][1] / states[62][1]).high(),
        Recurrence::new(S, M).growth(Complex(lambda, 0.0)),
    );
    assert!((found / expected - 1.0).abs() < 1e-10, "{found} for {expected}");
    let stiff = run::<S, M>(Model::Linear(-1e12), 1.0, 12);
    assert!(stiff[11][1].abs() < 1e-15, "{stiff:?}");
}

macro_rules! pairs {
    ($($s:literal: $($m:literal),*;)*) => {
        paste::paste! {$($(
            #[test]
            fn [<block_ $s _ $m _has_its_order_and_growth>]() {
                check::<$s, $m>();
            }
        )*)*}
    };
}

pairs! {
    1: 1, 2, 3, 4, 5, 6;
    2: 2, 3, 4, 5, 6;
    3: 3, 4, 5, 6;
    4: 4, 5, 6, 7;
    5: 5, 6, 7, 8;
    6: 6, 7, 8;
}
