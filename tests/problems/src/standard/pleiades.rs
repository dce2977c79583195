use super::Problem;
use collocate::{Ode, scalar::Scalar};

const STARS: usize = 7;

/// Seven stars in a plane, of masses 1 to 7 (Hairer, Nørsett and Wanner, 1993). Not stiff.
///
/// The state is all x, all y, all x' and all y'. The reference has 11 digits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pleiades;

impl Ode<28> for Pleiades {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, state: &[T; 28]) -> [T; 28] {
        let mut slope = [T::from(0.0); 28];
        slope[..2 * STARS].copy_from_slice(&state[2 * STARS..]);
        for i in 0..STARS {
            for j in 0..i {
                let (dx, dy) = (state[j] - state[i], state[STARS + j] - state[STARS + i]);
                let square = dx * dx + dy * dy;
                let per_cube = 1.0 / (square * square.sqrt());
                for (axis, pull) in [(2 * STARS, dx * per_cube), (3 * STARS, dy * per_cube)] {
                    slope[axis + i] += (j + 1) as f64 * pull;
                    slope[axis + j] -= (i + 1) as f64 * pull;
                }
            }
        }
        slope
    }
}

impl Problem<28> for Pleiades {
    const NAME: &'static str = "PLEIADES";
    #[rustfmt::skip]
    const START: [f64; 28] = [
        3.0, 3.0, -1.0, -3.0, 2.0, -2.0, 2.0,
        3.0, -3.0, 2.0, 0.0, 0.0, -4.0, 4.0,
        0.0, 0.0, 0.0, 0.0, 0.0, 1.75, -1.5,
        0.0, 0.0, 0.0, -1.25, 1.0, 0.0, 0.0,
    ];
    const END_TIME: f64 = 3.0;
    const REFERENCE: [f64; 28] = [
        0.3706139143970502,
        0.3237284092057233e1,
        -0.3222559032418324e1,
        0.6597091455775310,
        0.3425581707156584,
        0.1562172101400631e1,
        -0.7003092922212495,
        -0.3943437585517392e1,
        -0.3271380973972550e1,
        0.5225081843456543e1,
        -0.2590612434977470e1,
        0.1198213693392275e1,
        -0.2429682344935824,
        0.1091449240428980e1,
        0.3417003806314313e1,
        0.1354584501625501e1,
        -0.2590065597810775e1,
        0.2025053734714242e1,
        -0.1155815100160448e1,
        -0.8072988170223021,
        0.5952396354208710,
        -0.3741244961234010e1,
        0.3773459685750630,
        0.9386858869551073,
        0.3667922227200571,
        -0.3474046353808490,
        0.2344915448180937e1,
        -0.1947020434263292e1,
    ];
}
