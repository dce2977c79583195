//! Asking for sensitivities, and reading them.

mod layer;
mod saltation;
mod switches;

pub(super) use switches::Switches;

use core::array;

use super::builder::Setup;
use super::{Builder, ExtrasFor, Solver, State};
use crate::control::StepControl;
use crate::error::{Cause, Error, Setting};
use crate::iteration::{Iteration, Options};
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::method::Method;
use crate::problem::context::Context;
use crate::problem::sensitivity::forms::Differentiable;
use crate::problem::sensitivity::scale::Scale;
use crate::problem::system::Shape;
use crate::problem::tolerance::Tolerance;
use crate::problem::{SensitivityProblem, System, Vary};
use crate::scalar::Real;

impl<R: Real, P: System<Real = R>, M, I, C, X> Builder<P, M, I, C, X> {
    /// Also solves for the derivative of the state with respect to each of `varied`. See
    /// [`Parametric`](crate::Parametric) for an example.
    ///
    /// It works with ODEs and index-1 DAEs. Each sensitivity is under error control, at ten times the
    /// tolerances of the state, with `atol` divided by a [scale](Self::sensitivity_scales) of what is varied.
    #[inline]
    pub fn sensitivities<const K: usize>(self, varied: [Vary; K]) -> Builder<P::With<K>, M, I, C, X>
    where
        P: Differentiable<With<K>: System<Real = R>>,
    {
        self.with_blocks(|inner, allocator| inner.with(varied, allocator))
    }

    /// For each of the [`sensitivities`](Self::sensitivities), which must be asked for first, a change of
    /// what is varied that would matter. The `atol` of the sensitivity is ten times the state's over that.
    ///
    /// By default it is the magnitude of the value. If that is below 1 it is 1, or less where the
    /// sensitivity grows so large that a smaller change matters.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// struct Drift;
    ///
    /// impl ParametricOde<1, 1> for Drift {
    ///     fn rhs<T: Scalar>(&self, t: T, _x: &[T; 1], &[pascals]: &[T; 1]) -> [T; 1] {
    ///         [1e-12 * pascals * t.cos()]
    ///     }
    /// }
    ///
    /// let builder = Solver::ode(Parametric::new(Drift, [0.0]), 0.0, [1.0]);
    /// let mut solver = builder.sensitivities([Vary::Parameter(0)]).sensitivity_scales([1e12]).build()?;
    /// solver.advance_to(100.0)?;
    /// assert!((1e12 * solver.sensitivities()[0][0] - 100.0_f64.sin()).abs() < 1e-5);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn sensitivity_scales(mut self, scales: impl AsRef<[R]>) -> Self {
        let (own, given) = (self.setup.system.scales(), scales.as_ref());
        let valid = own.len() == given.len() && given.iter().all(|&scale| Scale::is_valid(scale));
        own.iter_mut().zip(given).for_each(|(own, &given)| own.given = Some(given));
        self.setup.fault = self.setup.fault.or((!valid).then_some(Setting::Sensitivities));
        self
    }

    /// The same settings for the problem that `pose` makes, whose state has more blocks.
    #[inline]
    pub(super) fn with_blocks<Q: System<Real = R>>(
        self,
        pose: impl FnOnce(P, &mut Allocator) -> Q,
    ) -> Builder<Q, M, I, C, X> {
        let Self { setup, method, iteration, control, extras } = self;
        let Setup {
            system,
            time,
            origin: own,
            tolerance: given,
            limits,
            mut allocator,
            fault,
            starts,
        } = setup;
        let system = pose(system, &mut allocator);
        let size = system.size();
        let mut origin = array::from_fn(|_| size.vector(R::ZERO, &mut allocator));
        let mut tolerance = Tolerance::<R, Q::Shape>::new(size, &mut allocator);
        let [state, slope] = &mut origin;
        let places = [state, slope, &mut tolerance.rtol, &mut tolerance.atol];
        for (places, values) in places.into_iter().zip([&own[0], &own[1], &given.rtol, &given.atol])
        {
            places.iter_mut().zip(&**values).for_each(|(place, &value)| *place = value);
        }
        tolerance.set_indices(|i| given.indices().get(i).copied().unwrap_or(1));
        let setup = Setup { system, time, origin, tolerance, limits, allocator, fault, starts };
        Builder { setup, method, iteration, control, extras }
    }
}

/// Refuses the settings under which sensitivities would be wrong.
pub(super) fn check_suitable<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    options: Options,
    follows_global_error: bool,
) -> Result<(), Cause> {
    Err(Cause::Unsuitable(if context.tolerance.highest_index() > 1 || context.fixed_point_form() {
        "sensitivities need consistent initial values, which are found only at index 1; reduce \
         the index of the model, and use a Newton iteration"
    } else if follows_global_error {
        "the global error of sensitivities is not followed; use a local control"
    } else if options.count.is_some() && !(context.fixed_steps() || options.allow_too_few) {
        "sensitivities converge later than the state, so no fixed count of iterations is known to \
         keep the error estimate valid; iterate to the tolerance, or opt in with `allow_too_few`"
    } else {
        return Ok(());
    }))
}

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// Rewords a cause that names a position among the sensitivities.
    #[inline]
    pub(super) fn in_terms_of_state(&self, cause: Cause) -> Cause {
        let len = self.problem.context.block_len();
        match cause {
            _ if P::SENSITIVITIES == 0 => cause,
            Cause::UndefinedAtStart { component } if component >= len => Cause::Unsuitable(
                "the model's derivative to a varied value is not finite at the starting point; \
                 move that value off the singularity",
            ),
            Cause::ToleranceUnreachable { component } => {
                Cause::ToleranceUnreachable { component: component % len }
            }
            _ => cause,
        }
    }
}

impl<R, P, M, I, C, X, const K: usize> Solver<SensitivityProblem<P, K, R>, M, I, C, X>
where
    R: Real,
    SensitivityProblem<P, K, R>: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<SensitivityProblem<P, K, R>>,
{
    /// The derivatives of the current state, in the order in which they were asked for.
    pub fn sensitivities(&self) -> [&[R]; K] {
        let len = self.problem.context.block_len();
        array::from_fn(|k| &self.unknowns()[(k + 1) * len..][..len])
    }

    /// The same at time `t` within the last step, from the dense output.
    pub fn interpolate_sensitivities(
        &self,
        t: R,
    ) -> Result<[State<SensitivityProblem<P, K, R>>; K], Error> {
        let context = &self.problem.context;
        let (mut all, len) = (context.size.owned(R::ZERO), context.block_len());
        self.interpolate_leading(t, all.as_mut())?;
        Ok(array::from_fn(|k| {
            let mut block = context.layout.size().owned(R::ZERO);
            block.as_mut().copy_from_slice(&all.as_ref()[(k + 1) * len..][..len]);
            block
        }))
    }
}

#[cfg(feature = "alloc")]
mod large {
    use alloc::vec::Vec;

    use super::{
        Builder, Differentiable, Error, ExtrasFor, Iteration, Method, Real, Solver, StepControl,
        System, Vary,
    };
    use crate::problem::LargeSensitivityProblem;

    impl<R: Real, P: System<Real = R>, M, I, C, X> Builder<P, M, I, C, X> {
        /// As [`sensitivities`](Self::sensitivities), for a number of them that is chosen at run time. See
        /// [`LargeParametric`](crate::LargeParametric) for an example. Needs the feature `alloc`.
        pub fn large_sensitivities(
            self,
            varied: impl IntoIterator<Item = Vary>,
        ) -> Builder<LargeSensitivityProblem<P, R>, M, I, C, X>
        where
            P: Differentiable,
            LargeSensitivityProblem<P, R>: System<Real = R>,
        {
            let varied = varied.into_iter().collect();
            self.with_blocks(|inner, allocator| {
                LargeSensitivityProblem::new(inner, varied, allocator)
            })
        }
    }

    impl<R, P, M, I, C, X> Solver<LargeSensitivityProblem<P, R>, M, I, C, X>
    where
        R: Real,
        LargeSensitivityProblem<P, R>: System<Real = R>,
        M: Method,
        I: Iteration,
        C: StepControl<R>,
        X: ExtrasFor<LargeSensitivityProblem<P, R>>,
    {
        /// The derivatives of the current state, in the order in which they were asked for. This
        /// allocates the list.
        pub fn sensitivities(&self) -> Vec<&[R]> {
            self.blocks(self.unknowns()).collect()
        }

        /// The same at time `t` within the last step, from the dense output.
        pub fn interpolate_sensitivities(&self, t: R) -> Result<Vec<Vec<R>>, Error> {
            let mut all = self.unknowns().to_vec();
            self.interpolate_leading(t, &mut all)?;
            Ok(self.blocks(&all).map(<[R]>::to_vec).collect())
        }

        fn blocks<'a>(&self, unknowns: &'a [R]) -> impl Iterator<Item = &'a [R]> {
            let (len, count) = (self.state().len(), self.problem.model.system.directions.len());
            (1..=count).map(move |block| &unknowns[block * len..][..len])
        }
    }
}
