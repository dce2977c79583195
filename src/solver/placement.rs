//! Building a solver where it is to stay.

#[cfg(feature = "std")]
use alloc::boxed::Box;
use core::mem::{self, MaybeUninit};

use super::choice::{ControlChoice, IterationChoice};
use super::{Builder, ExtrasFor, Solver, error_at};
use crate::error::{Cause, Error};
use crate::linalg::size::Allocator;
use crate::method::Method;
use crate::problem::System;
use crate::scalar::Real;

/// A solver up to this size is built on the caller's stack, since a thread costs more than its build.
#[cfg(feature = "std")]
const SMALL_SOLVER: usize = 16 << 10;
/// The stack of a build, in sizes of the solver and in bytes beside. An unoptimised build holds about
/// ten copies, and pages that are not touched cost nothing.
#[cfg(feature = "std")]
const BUILD_STACK: (usize, usize) = (64, 8 << 20);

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

    /// As [`build`](Self::build), but onto the heap, for a solver that is too large for the stack.
    /// Needs the feature `std`.
    ///
    /// Safe Rust makes a value on a stack before it moves to the heap. So a large solver is built on a
    /// thread of its own that has room for it, which is why the model must be `Send`.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// struct Decays;
    ///
    /// impl Ode<200> for Decays {
    ///     fn rhs<T: Scalar>(&self, _t: T, x: &[T; 200]) -> [T; 200] {
    ///         x.map(|x| -x)
    ///     }
    /// }
    ///
    /// let mut solver = Solver::ode(Decays, 0.0, [1.0; 200]).build_boxed()?;
    /// assert!(size_of_val(&*solver) > 2 << 20);
    /// assert_eq!(solver.slope()?[199], -1.0);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    #[cfg(feature = "std")]
    #[expect(clippy::type_complexity, reason = "as for `build_in`")]
    pub fn build_boxed(
        self,
    ) -> Result<Box<Solver<P, C::Method, I::Iteration, C::Control, X>>, Error>
    where
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P>,
        Self: Send,
        Solver<P, C::Method, I::Iteration, C::Control, X>: Send,
    {
        let size = size_of::<Solver<P, C::Method, I::Iteration, C::Control, X>>();
        if size <= SMALL_SOLVER || cfg!(target_family = "wasm") {
            return self.build_and_box();
        }
        let (time, bytes) =
            (self.setup.time, size.saturating_mul(BUILD_STACK.0).saturating_add(BUILD_STACK.1));
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(bytes)
                .spawn_scoped(scope, || self.build_and_box());
            let thread =
                thread.map_err(|_| error_at(time, R::ZERO, Cause::OutOfMemory { bytes }))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Out of line, to keep the solver out of the caller's frame.
    #[cfg(feature = "std")]
    #[inline(never)]
    #[expect(clippy::type_complexity, reason = "as for `build_in`")]
    fn build_and_box(self) -> Result<Box<Solver<P, C::Method, I::Iteration, C::Control, X>>, Error>
    where
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P>,
    {
        self.build().map(Box::new)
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
