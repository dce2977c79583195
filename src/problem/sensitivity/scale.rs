//! The tolerances of sensitivities.
//!
//! A sensitivity times a scale of what is varied has the units of the state, so its `atol` is the
//! state's over that scale. The magnitude of a parameter is one only if the parameter acts in proportion
//! to it: 1e-12 may be a capacitance, or an offset that happens to be near zero. So a small one counts as
//! 1, until the sensitivity shows that far less would change the state by its own size.

use super::Vary;
use crate::error::{Cause, Setting};
use crate::problem::tolerance::Tolerance;
use crate::problem::{Norm, Problem, System};
use crate::scalar::Real;

/// How much looser the error control of a sensitivity is than that of the state. The scale is at least
/// this many times the change that would double a component, so that `atol` stays within `rtol` of the
/// largest sensitivity.
const SLACK: f32 = 10.0;

/// The magnitude of whatever can be varied.
pub type Magnitudes<'a, R> = &'a dyn Fn(Vary) -> Option<R>;

#[derive(Clone, Copy, Debug)]
pub struct Scale<R> {
    /// The user's.
    pub given: Option<R>,
    /// The least and the most that it may be.
    range: [R; 2],
    current: R,
}

impl<R: Real> Scale<R> {
    pub const UNSET: Self = Self { given: None, range: [R::ONE; 2], current: R::ONE };

    /// The range for a value of this magnitude.
    pub fn range(magnitude: R) -> [R; 2] {
        [magnitude, magnitude.max(R::ONE)]
    }

    pub fn is_valid(scale: R) -> bool {
        scale > R::ZERO && scale.is_finite()
    }
}

impl<R: Real, P: System<Real = R>> Problem<P> {
    /// Sets the scales and the tolerances for a start from `state`.
    pub(super) fn scale_sensitivities(&mut self, state: &[R]) -> Result<(), Cause> {
        let (len, slack) = (self.context.block_len(), R::from_f32(SLACK));
        let (system, Tolerance { rtol, atol, .. }) =
            (&mut self.model.system, &mut self.context.tolerance);
        for k in 0..system.scales().len() {
            let magnitudes = |vary| match vary {
                Vary::Parameter(j) => {
                    system.parameters().get(j).filter(|p| p.is_finite()).map(|p| p.abs())
                }
                Vary::Initial(j) => (j < len).then(|| {
                    let small = Some(atol[j] / rtol[j]).filter(|small| small.is_finite());
                    state[j].abs().max(small.unwrap_or(R::ZERO))
                }),
            };
            let range = system.scale_range(k, &magnitudes);
            let [least, most] = range.ok_or(Cause::Invalid(Setting::Sensitivities))?;
            let scale = &mut system.scales()[k];
            scale.range =
                scale.given.map_or([least.max(R::MIN_POSITIVE.sqrt()), most], |it| [it; 2]);
            scale.current = scale.range[1];
            for (i, at) in ((k + 1) * len..).take(len).enumerate() {
                // A sensitivity starts at zero, where a relative tolerance says nothing.
                let floor = if atol[i] > R::ZERO { atol[i] } else { rtol[i] * state[i].abs() };
                rtol[at] = (rtol[i] * slack).min(rtol[i].sqrt());
                atol[at] = (floor * slack / scale.current).clamp(R::MIN_POSITIVE, R::MAX);
            }
        }
        Ok(())
    }

    /// Lets each scale follow the size of its sensitivity among the `unknowns`.
    #[inline]
    pub fn follow_scales(&mut self, unknowns: &[R]) {
        let len = self.context.block_len();
        for k in 0..self.model.system.scales().len() {
            let [least, most] = self.model.system.scales()[k].range;
            if least < most {
                let (block, tolerance) = (&unknowns[(k + 1) * len..], &self.context.tolerance);
                let largest = Norm::Max.of(len, |i| block[i] / tolerance.scale(i, unknowns[i]));
                self.set_scale(k, (R::from_f32(SLACK) / largest).clamp(least, most));
            }
        }
    }

    /// Takes the magnitude for the scale of each sensitivity that is still zero, and returns whether that
    /// changed any. No step can follow one that sets in abruptly, far above its tolerance.
    #[cold]
    pub fn loosen_idle_scales(&mut self, unknowns: &[R]) -> bool {
        let (len, mut changed) = (self.context.block_len(), false);
        for k in 0..self.model.system.scales().len() {
            let Scale { range: [least, _], current, .. } = self.model.system.scales()[k];
            let idle = unknowns[(k + 1) * len..][..len].iter().all(|&s| s == R::ZERO);
            if idle && least > R::MIN_POSITIVE.sqrt() && least < current {
                self.set_scale(k, least);
                changed = true;
            }
        }
        changed
    }

    #[inline]
    fn set_scale(&mut self, k: usize, scale: R) {
        let (len, current) = (self.context.block_len(), &mut self.model.system.scales()[k].current);
        if scale != *current {
            let factor = core::mem::replace(current, scale) / scale;
            for atol in &mut self.context.tolerance.atol[(k + 1) * len..][..len] {
                *atol = (*atol * factor).clamp(R::MIN_POSITIVE, R::MAX);
            }
        }
    }
}
