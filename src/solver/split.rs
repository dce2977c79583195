//! Posing an ODE in a stiff and a non-stiff part.

use super::{Builder, IntoVector, Solver};
use crate::method::Additive;
use crate::problem::{SplitOde, SplitOdeProblem};
use crate::scalar::Real;
use crate::tableau::Ark436;

impl<Model: SplitOde<N, R>, const N: usize, R: Real> Solver<SplitOdeProblem<Model, N, R>> {
    /// Starts on x' = f(t, x) + g(t, x), with x = `x0` at `t0`. The method is [`Ark436`] unless
    /// another is chosen. See [`SplitOde`] for an example.
    #[inline]
    pub fn split_ode(
        model: Model,
        t0: R,
        x0: impl IntoVector<R, N>,
    ) -> Builder<SplitOdeProblem<Model, N, R>, Additive<Ark436, 6>> {
        Builder::new(SplitOdeProblem::new(model), t0, [&x0.into_array(), &[]], &[]).method(Ark436)
    }
}
