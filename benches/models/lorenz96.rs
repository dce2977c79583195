use collocate::{Ode, Scalar};
use collocate_problems::Problem;

const SITES: usize = 40;

/// Lorenz's ring of 40 sites with forcing 8, from a scattered state. Not stiff.
#[derive(Clone, Copy, Default)]
pub struct Lorenz96;

impl Ode<SITES> for Lorenz96 {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, x: &[T; SITES]) -> [T; SITES] {
        let rate =
            |[far, behind, own, ahead]: [usize; 4]| (x[ahead] - x[far]) * x[behind] - x[own] + 8.0;
        let mut rates = *x;
        for i in [0, 1, SITES - 1] {
            rates[i] = rate([SITES - 2, SITES - 1, 0, 1].map(|offset| (i + offset) % SITES));
        }
        for (i, slot) in rates[2..SITES - 1].iter_mut().enumerate() {
            *slot = rate([i, i + 1, i + 2, i + 3]);
        }
        rates
    }
}

impl Problem<SITES> for Lorenz96 {
    const NAME: &'static str = "LORENZ-96";
    const START: [f64; SITES] = {
        let (mut start, mut seed, mut i) = ([0.0; SITES], 96, 0);
        while i < SITES {
            start[i] = 12.0 * super::uniform(&mut seed) - 4.0;
            i += 1;
        }
        start
    };
    const END_TIME: f64 = 3.0;
}
