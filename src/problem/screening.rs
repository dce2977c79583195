//! Telling at compile time that a model is plain, which keeps a firmware image small.

use super::{Problem, System};

impl<P: System> Problem<P> {
    /// Whether the costly guards apply here: the search for switches and growing modes, the probes
    /// of the evidence, and the naming of a component. They always do where memory is no concern.
    #[cfg(not(target_os = "none"))]
    #[inline]
    pub(crate) fn is_guarded(&self, _: P::Real, _: &[P::Real]) -> bool {
        true
    }

    /// On bare metal they are left out for a small model that has no switch, divisor or exponential.
    /// The compiler can work that out, and drop their code.
    #[cfg(target_os = "none")]
    #[inline(always)]
    pub(crate) fn is_guarded(&self, time: P::Real, at: &[P::Real]) -> bool {
        use crate::linalg::size::Size;
        use crate::problem::system::Shape;
        use crate::scalar::Real;
        use crate::scalar::watch::ScreenParts;

        const MOST: usize = 8;
        // A compiler that optimises for size does not see through a loop.
        macro_rules! written_out {
            ($i:ident < $len:ident, $body:expr) => { written_out!($i < $len, $body; 0 1 2 3 4 5 6 7) };
            ($i:ident < $len:ident, $body:expr; $($index:literal)*) => {$(
                if $index < $len {
                    let $i = $index;
                    $body;
                }
            )*};
        }

        let fixed = <P::Shape as Shape<P::Real>>::Size::FIXED.filter(|&len| len <= MOST);
        if cfg!(feature = "all-guards") || fixed.is_none() || P::SENSITIVITIES > 0 {
            return true;
        }
        let input = <P::Real as Real>::Screen::input;
        let (zero, len, mut watched) = (input(Real::ZERO), self.context.block_len(), false);
        let (mut state, mut slope, mut rates) = ([zero; MOST], [zero; MOST], [zero; MOST]);
        written_out!(i < len, (state[i], slope[i]) = (input(at[i]), zero));
        self.model.system.rhs(input(time), &state[..len], &slope[..len], &mut rates[..len]);
        written_out!(i < len, watched |= rates[i].is_watched());
        watched
    }
}
