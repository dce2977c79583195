//! The methods: each states its step equations and its dense output.

mod additive;
mod algebraic;
mod bdf;
mod block;
mod by_form;
mod explicit;
mod hermite;
pub(crate) mod implicit;
#[cfg(feature = "alloc")]
mod on_grids;
pub(crate) mod paired;
pub(crate) mod polynomial;
pub(crate) mod probes;
mod radau;
pub(crate) mod runge_kutta;
pub(crate) mod stepper;
mod suitability;
mod tableau_stepper;

pub use additive::Additive;
pub use bdf::Bdf;
pub use block::{Block, StableBlock};
pub use hermite::Hermite;
pub use radau::Radau;
pub use runge_kutta::RungeKutta;
pub use stepper::Profile;

use crate::error::Cause;
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Sealed, Shape};
use crate::scalar::Real;
use stepper::Stepper;

/// An integration method. The trait is sealed: write a [`Tableau`](crate::Tableau) to add one.
pub trait Method: Sealed + Clone {
    /// The iteration used unless another is chosen.
    type Iteration: Iteration + Default;
    /// Whether the method is known to estimate its own error, which decides its default control.
    #[doc(hidden)]
    type Estimate: crate::control::DefaultControl;
    #[doc(hidden)]
    type Stepper<R: Real, D: Shape<R>, K: Matrix>: Stepper<R, D>;
    /// How many spacings of a fixed grid one step covers.
    #[doc(hidden)]
    const GRID_POINTS: usize = 1;
    /// How many time derivatives of the right side its formula takes as exact.
    #[doc(hidden)]
    const TIME_DERIVATIVES: usize = 0;
    /// The index up to which a stepper can go on, whatever index it was made for.
    #[doc(hidden)]
    const ADAPTS_TO_INDEX: u8 = 1;

    /// Whether it can make do with one real matrix, which may be solved with by iteration.
    #[doc(hidden)]
    #[inline]
    fn has_one_real_matrix<K: Matrix>(_options: Options) -> bool {
        false
    }

    /// The method's working state, or the reason why it cannot solve this problem this way.
    #[doc(hidden)]
    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<Self::Stepper<R, D, K>, Cause>;

    /// Has the problem take the memory for the scalars that this method evaluates it on.
    #[doc(hidden)]
    #[inline]
    fn reserve<P: crate::problem::System>(_system: &P, _allocator: &mut Allocator) {}

    /// Completes the stepper where it will stay. Whatever takes a loop to fill is best left until
    /// then: a stepper made of constants needs no copy on the stack.
    #[doc(hidden)]
    #[inline]
    fn initialise<R: Real, D: Shape<R>, K: Matrix>(
        _stepper: &mut Self::Stepper<R, D, K>,
        _space: &Context<R, D>,
        _allocator: &mut Allocator,
    ) {
    }
}

/// The values of [`Method::Estimate`].
pub(crate) mod estimate {
    pub enum Always {}
    pub enum Never {}
    /// Only the coefficients can tell.
    pub enum Perhaps {}
}

/// What [`Builder::method`](crate::Builder::method) accepts: a [`Method`], or any
/// [`Tableau`](crate::Tableau). `Kind` is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a method",
    note = "use a tableau such as `RadauIIA::<3>` or `Gauss::<2>`, `Hermite::<P>`, a stable `Block::<S, M>`, or one from `tableau!`"
)]
pub trait IntoMethod<Kind> {
    /// The method that results.
    type Method: Method;

    #[doc(hidden)]
    fn into_method(self) -> Self::Method;
}

/// The `Kind` of a value that is a method already.
pub(crate) mod kind {
    pub enum Itself {}
    pub enum ConstTableau<const S: usize> {}
    pub enum AdditivePair<const S: usize> {}
    pub enum RunTimeTableau {}
}

#[diagnostic::do_not_recommend]
impl<M: Method> IntoMethod<kind::Itself> for M {
    type Method = M;

    fn into_method(self) -> M {
        self
    }
}
