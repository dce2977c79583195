//! The values and tolerances that sensitivities start with, at first and after an event.

use super::Vary;
use crate::error::{Cause, Setting};
use crate::problem::tolerance::Tolerance;
use crate::problem::{Problem, System};
use crate::scalar::Real;

/// How much looser the error control of a sensitivity is than that of the state.
const SLACK: f32 = 10.0;

impl<R: Real, P: System<Real = R>> Problem<P> {
    /// Makes `state` the start of a problem: fills in the blocks after the first, and their
    /// tolerances.
    pub fn seed_sensitivities(&mut self, state: &mut [R]) -> Result<(), Cause> {
        let (len, slack) = (self.context.block_len(), R::from_f32(SLACK));
        let (system, Tolerance { rtol, atol, .. }) =
            (&self.model.system, &mut self.context.tolerance);
        for (k, &vary) in system.varied().iter().enumerate() {
            // A sensitivity times this has the units and the magnitude of the state.
            let scale = match vary {
                Vary::Parameter(j) => {
                    system.parameters().get(j).filter(|p| p.is_finite()).map(|p| p.abs())
                }
                Vary::Initial(j) => (j < len).then(|| state[j].abs().max(atol[j] / rtol[j])),
            };
            let scale = scale.ok_or(Cause::Invalid(Setting::Sensitivities))?;
            let usable = scale >= R::MIN_POSITIVE.sqrt() && scale.is_finite();
            let scale = if usable { scale } else { R::ONE };
            for (i, at) in ((k + 1) * len..).take(len).enumerate() {
                state[at] = if vary == Vary::Initial(i) { R::ONE } else { R::ZERO };
                // A sensitivity starts at zero, where a relative tolerance says nothing.
                let floor = if atol[i] > R::ZERO { atol[i] } else { rtol[i] * state[i].abs() };
                rtol[at] = (rtol[i] * slack).min(rtol[i].sqrt());
                atol[at] = (floor * slack / scale).clamp(R::MIN_POSITIVE, R::MAX);
            }
        }
        Ok(())
    }

    /// As [`Problem::make_consistent`], with `slope` on entry that of the model as it was.
    ///
    /// At an event whose time τ depends on what is varied, a change of slope keeps not the
    /// sensitivity s but the derivative along the moving event, s + x' ∂τ.
    pub fn make_consistent_at_event(
        &mut self,
        time: R,
        state: &mut [R],
        slope: &mut [R],
    ) -> Result<(), Cause> {
        let len = self.context.block_len();
        for sign in [R::ONE, -R::ONE] {
            for (k, &delay) in self.model.system.delays().iter().enumerate() {
                let block = state[(k + 1) * len..].iter_mut().zip(&slope[..len]);
                block.for_each(|(s, &rate)| *s += sign * delay * rate);
            }
            self.make_consistent(time, state, slope)?;
        }
        Ok(())
    }
}
