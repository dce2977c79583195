//! Steps of one size.

use super::{Attempts, Profile, Slots, StepControl, Verdict};
use crate::error::{Cause, Setting};
use crate::scalar::Real;

/// Steps of one size, with no error control. Only the last step before a stop may be shorter.
///
/// An iteration that runs to the tolerance is taken down to round-off here, so the result is the
/// method's own. If it fails, so does the solve.
///
/// ```
/// use collocate::prelude::*;
/// # struct Riccati;
/// # impl Ode<1> for Riccati {
/// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
/// # }
/// let mut solver = Solver::ode(Riccati, 0.0, [1.0]).control(Fixed::step(0.1)).build()?;
/// solver.advance_to(1.0)?;
/// assert_eq!(solver.stats().steps, 10);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Fixed<R = f64>(R);

impl<R> Fixed<R> {
    /// Steps of length `size`, which is positive in either direction of time. For a block method
    /// it is the spacing of the grid.
    pub const fn step(size: R) -> Self {
        Self(size)
    }
}

impl<R: Real> StepControl<R> for Fixed<R> {
    type Slots = Slots<2>;

    #[inline]
    fn try_step(&mut self, attempts: &mut impl Attempts<R>) -> Verdict {
        match attempts.attempt(None, R::ONE) {
            Ok(trial) => Verdict::Accept { trial, ratio: 1.0 },
            Err(failure) => Verdict::Reject { failure, ratio: 1.0 },
        }
    }

    fn check(&self, _: &Profile) -> Result<(), Cause> {
        let usable = self.0 > R::ZERO && self.0.is_finite();
        if usable { Ok(()) } else { Err(Cause::Invalid(Setting::FixedStep)) }
    }

    #[inline]
    fn fixed_step(&self) -> Option<R> {
        Some(self.0)
    }
}
