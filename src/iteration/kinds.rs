//! The four iterations of the papers.

use super::converge::iterate;
use super::matrix::{Class, Matrix};
use super::{Iteration, Options, Predictor, StepEquations, matrix};
use crate::error::Failure;
use crate::scalar::Real;

macro_rules! iterations {
    ($($(#[$doc:meta])* $name:ident: $matrix:ident;)*) => {$(
        $(#[$doc])*
        ///
        /// `default()` iterates to the tolerance, and rejects the step if it cannot.
        #[derive(Clone, Copy, Debug, Default)]
        pub struct $name(Options);

        impl $name {
            /// Makes `count` corrections from the trivial predictor, with no test of convergence,
            /// so every step costs the same. An adaptive run needs the count that
            /// [`bounds`](super::bounds) gives.
            pub const fn exactly(count: u32) -> Self {
                Self(Options {
                    count: Some(count),
                    predictor: Predictor::Trivial,
                    one_system: false,
                    allow_too_few: false,
                })
            }

            /// Chooses where the iteration starts.
            #[must_use]
            pub const fn predictor(mut self, predictor: Predictor) -> Self {
                self.0.predictor = predictor;
                self
            }

            /// Iterates on the stages and the end of a Runge-Kutta step as one system, where the
            /// default solves for the stages first. For a stiffly accurate tableau they are the same.
            #[must_use]
            pub const fn one_system(mut self) -> Self {
                self.0.one_system = true;
                self
            }

            /// Lets an adaptive run use a count below the bound. The error estimate may then miss
            /// the iteration's error, and the result be far off.
            #[must_use]
            pub const fn allow_too_few(mut self) -> Self {
                self.0.allow_too_few = true;
                self
            }
        }

        #[diagnostic::do_not_recommend]
        impl Iteration for $name {
            type Matrix = matrix::$matrix;
            const DISPENSABLE: bool = matches!(<matrix::$matrix as Matrix>::CLASS, Class::ModifiedNewton);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
                iterate::<R, Self::Matrix>(equations, self.0.count)
            }

            #[inline]
            fn options(&self) -> Options {
                self.0
            }
        }
    )*};
}

iterations! {
    /// Fixed-point iteration: no Jacobian and no matrix storage, but only for problems that are
    /// not stiff, and constraints y = f(x, y) whose f contracts.
    Simple: Identity;

    /// Newton's method, with the exact matrix renewed for every correction.
    Newton: Exact;

    /// Newton's method with the matrix held fixed, the default for Runge-Kutta methods. When
    /// iterating to the tolerance it keeps the Jacobian and the factors from step to step.
    ///
    /// ```
    /// use collocate::prelude::*;
    /// # struct Riccati;
    /// # impl Ode<1> for Riccati {
    /// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
    /// # }
    /// let mut solver = Solver::ode(Riccati, 0.0, [1.0])
    ///     .method(Gauss::<2>)
    ///     .iteration(ModifiedNewton::exactly(3))
    ///     .control(Fixed::step(0.01))
    ///     .build()?;
    /// solver.advance_to(1.0)?;
    /// assert_eq!(solver.stats().iterations, 300);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    ModifiedNewton: Frozen;

    /// [`ModifiedNewton`] without the terms that a Hermite method has from high derivatives, and
    /// then unfit for stiff problems. For other methods the two are the same.
    SimplifiedNewton: Simplified;
}
