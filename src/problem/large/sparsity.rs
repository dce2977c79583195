//! How the Jacobian of a large model is stored.

use alloc::vec::Vec;

use super::trace::{Argument, trace};
use crate::error::{Cause, Setting};
use crate::linalg::dense::Dense;
use crate::linalg::layout::Layout;
use crate::linalg::size::{Dynamic, Size};
use crate::linalg::sparse::iterative::{Custom, Preconditioner};
use crate::linalg::sparse::memory::{collected, extend};
use crate::linalg::sparse::pattern::{Matrix, Pattern};
use crate::linalg::sparse::{Policy, Sparse};
use crate::linalg::sparse_lu::reserve::DEFAULT_RESERVE;
use crate::problem::evaluator::Point;
use crate::problem::system::{Sealed, System};
use crate::scalar::Real;

/// [`Sparsity`] or [`DenseJacobian`]. The trait is sealed, and needs the feature `alloc`.
pub trait JacobianStorage<R: Real>: Sealed {
    #[doc(hidden)]
    type Layout: Layout<R, Size = Dynamic>;

    #[doc(hidden)]
    fn layout(
        &self,
        system: &impl System<Real = R>,
        t: R,
        x: &[R],
        mass: &Matrix<R>,
    ) -> Result<Self::Layout, Cause>;
}

/// Stores every entry of the Jacobian, on the heap. For models in which most equations depend on
/// most variables. Needs the feature `alloc`.
#[derive(Clone, Copy, Debug, Default)]
pub struct DenseJacobian;

impl Sealed for DenseJacobian {}

impl<R: Real> JacobianStorage<R> for DenseJacobian {
    type Layout = Dense<Dynamic>;

    fn layout(
        &self,
        _: &impl System<Real = R>,
        _: R,
        x: &[R],
        _: &Matrix<R>,
    ) -> Result<Self::Layout, Cause> {
        // The dense LU numbers its rows in two bytes.
        if x.len() > usize::from(u16::MAX) {
            let bytes = x.len().saturating_mul(x.len()).saturating_mul(size_of::<R>());
            return Err(Cause::OutOfMemory { bytes });
        }
        Ok(Dense(Dynamic(x.len())))
    }
}

/// The positions at which the Jacobian can be nonzero. Needs the feature `alloc`.
///
/// A position `(row, column)` says that equation `row` depends on variable `column`, or in an
/// implicit model on its slope, both counted as in the state.
/// The columns are coloured, so that a Jacobian costs one evaluation per colour.
///
/// Every Jacobian is checked against the pattern. If the model takes a branch that reads a variable
/// outside it, an [`automatic`](Self::automatic) pattern grows. With any other the solver stops with
/// [`Cause::OutsidePattern`], which names the position.
///
/// ```
/// use collocate::prelude::*;
///
/// /// A valve opens at t = 1.
/// struct Tanks;
///
/// impl LargeOde for Tanks {
///     fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
///         out[0] = -x[0];
///         if t > 1.0 {
///             out[1] = (t - 1.0) * x[0];
///         }
///     }
/// }
///
/// let solve = |sparsity| Solver::large_ode(Tanks, 0.0, [1.0, 0.0], sparsity).build()?.advance_to(2.0);
/// assert!(solve(Sparsity::automatic()).is_ok());
/// assert!(solve(Sparsity::traced().also_at(2.0, [1.0, 0.0])).is_ok());
/// assert!(solve(Sparsity::traced().with([(1, 0)])).is_ok());
/// assert!(solve(Sparsity::declared([(0, 0), (1, 0)])).is_ok());
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sparsity<R = f64> {
    trace_start: bool,
    positions: Vec<(usize, usize)>,
    points: Vec<(R, Vec<R>)>,
    policy: Policy<R>,
    /// A lack of memory, which `build` reports.
    stored: Result<(), Cause>,
}

impl<R: Real> Sparsity<R> {
    /// The pattern is [`traced`](Self::traced), and grows when the model takes a branch outside it.
    /// The linear solves are direct or iterative, whichever costs less.
    ///
    /// On a large grid the default method is then [`Bdf`](crate::method::Bdf), which has one real
    /// matrix. This is the one setting that may allocate while stepping, when the pattern of the
    /// Jacobian or of its factors grows; [`Stats::reallocations`](crate::Stats::reallocations)
    /// counts that.
    pub fn automatic() -> Self {
        let mut sparsity = Self::traced();
        sparsity.policy.automatic = true;
        sparsity
    }

    /// The pattern is found by tracing which variables reach each equation at the starting point.
    ///
    /// Values do not matter, so entries that happen to be zero are found, and so are both sides of
    /// `min`, `max`, `abs` and `clamp`. Of an `if`, only the side that is taken is seen.
    pub fn traced() -> Self {
        Self { trace_start: true, ..Self::declared([]) }
    }

    /// The pattern is these `(row, column)` positions, in any order. Repeats do no harm.
    pub fn declared(positions: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let (none, points, policy) = (Vec::new(), Vec::new(), Policy::fixed(DEFAULT_RESERVE));
        Self { trace_start: false, positions: none, points, policy, stored: Ok(()) }.with(positions)
    }

    /// Adds these `(row, column)` positions.
    pub fn with(mut self, positions: impl IntoIterator<Item = (usize, usize)>) -> Self {
        self.stored = self.stored.and_then(|()| extend(&mut self.positions, positions));
        self
    }

    /// Adds what tracing finds at this time and state, where the model takes other branches.
    pub fn also_at(mut self, t: R, state: impl AsRef<[R]>) -> Self {
        let state = self.stored.and_then(|()| collected(state.as_ref().iter().copied()));
        self.stored = state.and_then(|state| extend(&mut self.points, [(t, state)]));
        self
    }

    /// The memory for the factors, as a multiple of what they need if no pivot has to move for the
    /// sake of stability. At least 1; the default is 2.
    pub fn reserve(mut self, multiple: usize) -> Self {
        self.policy.reserve = multiple;
        self
    }

    /// Makes the solves of every step iterative, at any size, with this in place of the incomplete
    /// LU. The default method is then [`Bdf`](crate::method::Bdf). See [`Preconditioner`] for an example.
    pub fn preconditioner(
        mut self,
        preconditioner: impl Preconditioner<R> + Clone + 'static,
    ) -> Self {
        self.policy.preconditioner = Some(Custom::new(preconditioner));
        self
    }
}

impl<R> Sealed for Sparsity<R> {}

impl<R: Real> JacobianStorage<R> for Sparsity<R> {
    type Layout = Sparse<R>;

    fn layout(
        &self,
        system: &impl System<Real = R>,
        t: R,
        x: &[R],
        mass: &Matrix<R>,
    ) -> Result<Sparse<R>, Cause> {
        self.stored?;
        let size = system.size().len();
        let valid = self.policy.reserve > 0
            && self.positions.iter().all(|&(row, column)| row.max(column) < size)
            && self.points.iter().all(|(_, state)| state.len() == size);
        if !valid {
            return Err(Cause::Invalid(Setting::Sparsity));
        }
        let (mut traced, mut slopes) = (Vec::new(), Vec::new());
        let (slope, policy) = (system.slope_guess(), self.policy.clone());
        let (implicit, round_up) = (!slope.is_empty(), policy.reverses(size));
        let others = self.points.iter().map(|(t, state)| (*t, &state[..]));
        for (time, state) in others.chain(self.trace_start.then_some((t, x))) {
            trace(system, Point { time, state, slope }, Argument::State, round_up, &mut traced)?;
        }
        // Even for a declared pattern, since the entries of the mass matrix make the best pivots.
        let others = self.points.iter().map(|(t, state)| (*t, &state[..]));
        for (time, state) in others.chain([(t, x)]).filter(|_| implicit) {
            trace(system, Point { time, state, slope }, Argument::Slope, false, &mut slopes)?;
        }
        let pattern = Pattern::new(size, traced.iter().chain(&self.positions).copied())?;
        drop(traced);
        match implicit {
            true => Sparse::varying(pattern, Pattern::new(size, slopes.iter().copied())?, policy),
            false => Sparse::new(pattern, mass, policy),
        }
    }
}
