//! Telling at compile time that a model has no switches, which keeps a firmware image small.

use super::Survey;
use crate::problem::Problem;
use crate::problem::system::{Shape, System};
use crate::scalar::Real;

impl<R: Real, D: Shape<R>> Survey<R, D> {
    /// With `std` the first survey tells, and the size of the code matters little.
    #[cfg(feature = "std")]
    #[inline]
    pub fn screen<P: System>(&mut self, _: &mut Problem<P>, _: (R, &[R])) -> bool {
        true
    }

    /// False if the model has no switch on its branch at this point.
    #[cfg(not(feature = "std"))]
    pub fn screen<P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, space, .. }: &mut Problem<P>,
        (time, at): (R, &[R]),
    ) -> bool {
        use crate::linalg::size::Size;
        use crate::scalar::watch::ScreenParts;

        // A compiler that optimises for size does not see through a loop.
        macro_rules! written_out {
            ($i:ident < $len:ident, $body:expr) => {
                written_out!($i < $len, $body; 0 1 2 3 4 5 6 7 8 9 10 11);
                (12..$len).for_each(|$i| $body);
            };
            ($i:ident < $len:ident, $body:expr; $($index:literal)*) => {$(
                if $index < $len {
                    let $i = $index;
                    $body;
                }
            )*};
        }

        let (zero, len, mut watched) = (R::Screen::input(R::ZERO), space.block_len(), false);
        let [state, slope, rates] = &mut self.screens;
        let mut state = space.size.temporary(state, zero);
        let mut slope = space.size.temporary(slope, zero);
        let mut rates = space.size.temporary(rates, zero);
        written_out!(i < len, (state[i], slope[i]) = (R::Screen::input(at[i]), zero));
        space.stats.evaluations += 1;
        model.system.rhs(R::Screen::input(time), &state[..len], &slope, &mut rates);
        written_out!(i < len, watched |= rates[i].is_watched());
        watched
    }
}
