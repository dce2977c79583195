use collocate::{Scalar, SemiExplicit};

use super::IndexTwo;

/// A pendulum of unit length, mass and gravity in Cartesian coordinates: a DAE of index 3.
///
/// The state is the position, the velocity and the tension. From rest in the horizontal it has the
/// solution of [`StabilisedPendulum`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Pendulum;

impl Pendulum {
    /// The index of each variable.
    pub const INDEX: [u8; 5] = [1, 1, 2, 2, 3];
    /// The period from rest in the horizontal: Γ(1/4)² / √π.
    pub const PERIOD: f64 = 7.416298709205487673735;
}

impl SemiExplicit<4, 1> for Pendulum {
    fn rhs<T: Scalar>(&self, _: T, &[x, y, u, v]: &[T; 4], &[tension]: &[T; 1]) -> [T; 4] {
        [u, v, -tension * x, -tension * y - 1.0]
    }

    fn constraint<T: Scalar>(&self, _: T, &[x, y, ..]: &[T; 4], _: &[T; 1]) -> [T; 1] {
        [0.5 * (1.0 - x * x - y * y)]
    }
}

/// Brenan and Petzold's problem (4.2): the [`Pendulum`] at index 2, with the constraint on the
/// velocity as well and a second multiplier, which is zero on the solution.
///
/// The reference is from an integration in 40 digits, and agrees with the elliptic functions.
#[derive(Clone, Copy, Debug, Default)]
pub struct StabilisedPendulum;

macro_rules! stabilised_pendulum {
    ($($real:ty),*) => {$(
        impl SemiExplicit<4, 2, $real> for StabilisedPendulum {
            fn rhs<T: Scalar<$real>>(&self, _: T, state: &[T; 4], forces: &[T; 2]) -> [T; 4] {
                let (&[x, y, u, v], &[tension, slip]) = (state, forces);
                [u - x * slip, v - y * slip, -tension * x, -tension * y - 1.0]
            }

            fn constraint<T: Scalar<$real>>(&self, _: T, state: &[T; 4], _: &[T; 2]) -> [T; 2] {
                let &[x, y, u, v] = state;
                [0.5 * (1.0 - x * x - y * y), x * u + y * v]
            }
        }
    )*};
}
stabilised_pendulum!(f64, f32);

impl IndexTwo<4, 2> for StabilisedPendulum {
    const START: ([f64; 4], [f64; 2]) = ([1.0, 0.0, 0.0, 0.0], [0.0, 0.0]);
    const END_TIME: f64 = 1.0;
    const REFERENCE: ([f64; 4], [f64; 2]) = (
        [
            0.87954813241188915462,
            -0.47580992294272079709,
            -0.46415735885099401163,
            -0.85800803732244324777,
        ],
        [1.4274297688281623913, 0.0],
    );
}
