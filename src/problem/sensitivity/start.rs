//! The values that sensitivities start with, at first and after an event.

use super::Vary;
use super::note::Note;
use crate::error::Cause;
use crate::problem::evaluator::Point;
use crate::problem::{Problem, System};
use crate::scalar::Real;

impl<R: Real, P: System<Real = R>> Problem<P> {
    /// Makes `state` the start of a problem: fills in the blocks after the first, and their
    /// tolerances.
    pub fn seed_sensitivities(&mut self, state: &mut [R]) -> Result<(), Cause> {
        self.scale_sensitivities(state)?;
        let len = self.context.block_len();
        for (at, s) in state[len..].iter_mut().enumerate() {
            *s = self.model.system.seed(at / len, Vary::Initial(at % len));
        }
        Ok(())
    }

    /// As [`Problem::make_consistent`], at a time that may move with what is varied. `before` is then the
    /// slope of the model as it was.
    ///
    /// At an event whose time τ depends on what is varied, a change of slope keeps not the
    /// sensitivity s but the derivative along the moving event, s + x' ∂τ.
    pub fn make_consistent_with_sensitivities(
        &mut self,
        time: R,
        state: &mut [R],
        slope: &mut [R],
        before: Option<&[R]>,
    ) -> Result<(), Cause> {
        let len = self.context.block_len();
        let before = before.filter(|_| self.model.system.delays().iter().any(|&it| it != R::ZERO));
        if let Some(before) = before {
            self.shift(state, &before[..len], R::ONE);
            self.make_consistent(time, state, slope)?;
            self.shift(state, &slope[..len], -R::ONE);
        }
        self.make_consistent(time, state, slope)?;
        // The restart is repeated with a wider pattern, and must be noted once.
        self.model.pattern_holds()?;
        let at = Point { time, state: &state[..len], slope: &slope[..len] };
        self.model.system.note(Note::Restart { at, slope_before: before.map(|it| &it[..len]) });
        Ok(())
    }

    /// Adds ± x' ∂τ to each sensitivity.
    fn shift(&mut self, state: &mut [R], slope: &[R], sign: R) {
        for (k, &delay) in self.model.system.delays().iter().enumerate() {
            let block = state[(k + 1) * slope.len()..].iter_mut().zip(slope);
            block.for_each(|(s, &rate)| *s += sign * delay * rate);
        }
    }
}
