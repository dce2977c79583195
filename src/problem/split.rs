//! ODEs in a stiff and a non-stiff part, for additive methods.

use core::marker::PhantomData;

use super::forms::leading;
use super::system::{OdeForm, Part, Sealed, ShapeOf, System};
use crate::error::Cause;
use crate::linalg::dense::Dense;
use crate::linalg::size::{Allocator, Const};
use crate::scalar::{Real, Scalar};

/// An ordinary differential equation x' = f(t, x) + g(t, x) in `N` unknowns, of which only f is stiff.
///
/// An additive (IMEX) pair such as [`Ark436`](crate::tableau::Ark436) solves equations in f alone, and
/// only evaluates g. Any other method solves the sum.
///
/// ```
/// use collocate::prelude::*;
///
/// /// Drawn hard toward sin t, and driven by its derivative.
/// struct Follower;
///
/// impl SplitOde<1> for Follower {
///     fn stiff<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
///         [1e4 * (t.sin() - x)]
///     }
///     fn non_stiff<T: Scalar>(&self, t: T, _x: &[T; 1]) -> [T; 1] {
///         [t.cos()]
///     }
/// }
///
/// let mut solver = Solver::split_ode(Follower, 0.0, [0.0]).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 1.0_f64.sin()).abs() < 1e-5);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a split ODE model in {N} unknowns of type `{R}`",
    note = "implement `SplitOde<N>` for it, with N the length of the initial values"
)]
pub trait SplitOde<const N: usize, R = f64> {
    /// f(t, x), the part that is treated implicitly.
    fn stiff<T: Scalar<R>>(&self, t: T, x: &[T; N]) -> [T; N];

    /// g(t, x), the part that is treated explicitly.
    fn non_stiff<T: Scalar<R>>(&self, t: T, x: &[T; N]) -> [T; N];
}

/// x' = f + g, as [`Solver::split_ode`](crate::Solver::split_ode) poses it.
#[derive(Clone, Debug)]
pub struct SplitOdeProblem<Model, const N: usize, R = f64> {
    model: Model,
    part: Part,
    real: PhantomData<R>,
}

impl<Model, const N: usize, R> SplitOdeProblem<Model, N, R> {
    pub(crate) fn new(model: Model) -> Self {
        Self { model, part: Part::Whole, real: PhantomData }
    }
}

impl<Model, const N: usize, R> Sealed for SplitOdeProblem<Model, N, R> {}

impl<Model: SplitOde<N, R>, const N: usize, R: Real> System for SplitOdeProblem<Model, N, R> {
    type Real = R;
    type Model = Model;
    type Shape = ShapeOf<Const<N>, Dense<Const<N>>, OdeForm>;

    fn model(&self) -> &Model {
        &self.model
    }

    fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    fn into_model(self) -> Model {
        self.model
    }

    fn size(&self) -> Const<N> {
        Const
    }

    fn layout(&self, _: R, _: &[R], _: &mut Allocator) -> Result<Dense<Const<N>>, Cause> {
        Ok(Dense(Const))
    }

    #[inline]
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], _: &[T], out: &mut [T]) {
        let x = leading(x);
        out[..N].copy_from_slice(&match self.part {
            Part::NonStiff => self.model.non_stiff(t, &x),
            Part::Stiff | Part::Whole => self.model.stiff(t, &x),
        });
        if self.part == Part::Whole {
            out.iter_mut().zip(self.model.non_stiff(t, &x)).for_each(|(sum, term)| *sum += term);
        }
    }

    fn select(&mut self, part: Part) -> bool {
        self.part = part;
        true
    }
}
