//! Building a solver where it is to stay.

use core::mem::{self, MaybeUninit};

use super::choice::{ControlChoice, IterationChoice};
use super::{Builder, ExtrasFor, Solver, error_at};
use crate::error::{Cause, Error};
use crate::linalg::size::Allocator;
use crate::method::Method;
use crate::problem::System;
use crate::scalar::Real;

impl<R: Real, P: System<Real = R>, M: Method, I, C, X> Builder<P, M, I, C, X> {
    /// As [`build`](Self::build), but into memory of the caller's, such as a `static` cell or an
    /// uninitialised `Box`. The solver is then not moved from one stack frame to the next, and the
    /// stack that building takes is free again before the first step.
    ///
    /// Like anything in a `MaybeUninit`, the solver and its model are never dropped.
    ///
    /// ```
    /// use collocate::{prelude::*, problem::OdeProblem};
    /// use static_cell::StaticCell;
    /// # struct Decay;
    /// # impl Ode<1> for Decay {
    /// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
    /// # }
    ///
    /// static SOLVER: StaticCell<Solver<OdeProblem<Decay, 1>>> = StaticCell::new();
    ///
    /// let solver: &'static mut _ = Solver::ode(Decay, 0.0, [1.0]).build_in(SOLVER.uninit())?;
    /// solver.advance_to(1.0)?;
    /// assert!((solver.state()[0] - (-1.0_f64).exp()).abs() < 1e-6);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    #[inline]
    #[expect(clippy::type_complexity, reason = "the solver's type is the point of the signature")]
    pub fn build_in(
        mut self,
        place: &mut MaybeUninit<Solver<P, C::Method, I::Iteration, C::Control, X>>,
    ) -> Result<&mut Solver<P, C::Method, I::Iteration, C::Control, X>, Error>
    where
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P>,
    {
        let (time, mut allocator) = (self.setup.time, mem::take(&mut self.setup.allocator));
        let assembled = self.assemble_in(&mut allocator, place);
        let solver = assembled.map_err(|cause| error_at(time, R::ZERO, cause))?;
        solver.start(&mut allocator)?;
        Ok(solver)
    }

    /// Out of line, to keep the parts out of the frame of a caller that may never return.
    #[inline(never)]
    #[expect(clippy::type_complexity, reason = "as for `build_in`")]
    fn assemble_in<'a>(
        self,
        allocator: &mut Allocator,
        place: &'a mut MaybeUninit<Solver<P, C::Method, I::Iteration, C::Control, X>>,
    ) -> Result<&'a mut Solver<P, C::Method, I::Iteration, C::Control, X>, Cause>
    where
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P>,
    {
        self.assemble::<false, _>(allocator, |solver| place.write(solver))
    }
}
