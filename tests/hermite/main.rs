//! The Hermite E-methods.

#[path = "../support/allocations.rs"]
mod allocations;
mod derivatives;
#[path = "../support/distance.rs"]
mod distance;
mod hard_cases;
#[cfg(feature = "alloc")]
mod large;
mod orbit;
#[cfg(feature = "extended")]
mod orders;
mod stability;
mod stiff;

use collocate::prelude::*;
use distance::distance;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

/// Small problems in one type, so that they share their steppers.
#[derive(Clone, Copy, Debug)]
enum Toy {
    /// z' = (re + i im) z.
    Linear { re: f64, im: f64 },
    /// Prothero and Robinson's problem, solved by sin t, beside y' = -2ty².
    Forced { stiffness: f64 },
    /// x'' = 1000 (1 - x²) x' - x.
    VanDerPol,
    /// x' = |t - 1|, and y' = 1 before t = 1 and -2 from then on.
    Kinked,
    /// x' = -1, y' = |x|.
    Folded,
    /// x' = √t, y' = √(1 - t).
    Roots,
    /// x' = 50 (1 - √x), y' = 0.
    Draining,
    /// x' = x², y' = -y.
    Exploding,
    /// A fall with quadratic drag.
    Falling,
}

impl Ode<2> for Toy {
    fn rhs<T: Scalar>(&self, t: T, &[x, y]: &[T; 2]) -> [T; 2] {
        match *self {
            Self::Linear { re, im } => [re * x - im * y, im * x + re * y],
            Self::Forced { stiffness } => [t.cos() - stiffness * (x - t.sin()), -2.0 * t * y * y],
            Self::VanDerPol => [y, 1000.0 * (1.0 - x * x) * y - x],
            Self::Kinked => [(t - 1.0).abs(), T::from(if t < 1.0 { 1.0 } else { -2.0 })],
            Self::Folded => [T::from(-1.0), x.abs()],
            Self::Roots => [t.sqrt(), (1.0 - t).sqrt()],
            Self::Draining => [50.0 * (1.0 - x.sqrt()), T::from(0.0)],
            Self::Exploding => [x * x, -y],
            Self::Falling => {
                let drag = 0.1 * (x * x + y * y).sqrt();
                [-drag * x, -10.0 - drag * y]
            }
        }
    }
}

/// The solution of [`Toy::Forced`].
fn forced(t: f64) -> [f64; 2] {
    [t.sin(), 1.0 / (1.0 + t * t)]
}
