//! The default control of a tableau.

use super::{Attempts, Embedded, Profile, Richardson, Slots, StepControl, Verdict};
use crate::error::Cause;
use crate::scalar::Real;

/// [`Embedded`] if the method has an error estimate of its own, and otherwise [`Richardson`]: the
/// default for a tableau. Naming one of the two makes a smaller solver.
#[derive(Clone, Copy, Debug, Default)]
pub struct Automatic {
    embedded: Embedded,
    richardson: Richardson,
}

impl<R: Real> StepControl<R> for Automatic {
    type Slots = Slots<5>;

    fn try_step(&mut self, attempts: &mut impl Attempts<R>) -> Verdict {
        match attempts.profile().embedded_order {
            Some(_) => self.embedded.try_step(attempts),
            None => self.richardson.try_step(attempts),
        }
    }

    fn check(&self, method: &Profile) -> Result<(), Cause> {
        StepControl::<R>::check(&self.richardson, method)
    }

    fn restart(&mut self) {
        StepControl::<R>::restart(&mut self.embedded);
    }
}
