use super::Problem;
use collocate::{Ode, scalar::Scalar};

const MOON: f64 = 0.012277471;
const EARTH: f64 = 1.0 - MOON;

/// One period of Arenstorf's orbit around the Earth and the Moon, with state (x, y, x', y').
///
/// The exact orbit returns to its start. With the constants rounded to `f64` it misses by 5e-11;
/// the reference, from `references.py`, is the end of that rounded problem.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arenstorf;

impl Ode<4> for Arenstorf {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[x, y, u, v]: &[T; 4]) -> [T; 4] {
        let pull = |mass: f64, dx: T| {
            let square = dx * dx + y * y;
            mass / (square * square.sqrt())
        };
        let (from_earth, from_moon) = (x + MOON, x - EARTH);
        let (earth, moon) = (pull(EARTH, from_earth), pull(MOON, from_moon));
        [
            u,
            v,
            x + 2.0 * v - earth * from_earth - moon * from_moon,
            y - 2.0 * u - (earth + moon) * y,
        ]
    }
}

impl Problem<4> for Arenstorf {
    const NAME: &'static str = "ARENSTORF";
    const START: [f64; 4] = [0.994, 0.0, 0.0, -2.00158510637908252240];
    const END_TIME: f64 = 17.065216560157962558891;
    const REFERENCE: [f64; 4] =
        [0.9939999999999088, -3.030943e-13, -4.928537e-11, -2.00158510639327];
}
