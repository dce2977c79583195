//! Sensitivities whose number or size is chosen at run time.

use alloc::vec::Vec;

use super::Vary;
use super::blocks::{evaluate, sensitivity_items};
use super::forms::Differentiable;
use super::note::Note;
use super::room::Room;
use super::scale::{Magnitudes, Scale};
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::linalg::presence::Present;
use crate::linalg::size::{Allocator, Dynamic, Size};
use crate::problem::system::{Form, Sealed, ShapeOf, System};
use crate::scalar::{DualParts, Real, Scalar};

/// The problem `P` with sensitivities, where their number or the size of `P` is chosen at run time. See
/// [`Builder::large_sensitivities`](crate::Builder::large_sensitivities). Needs the feature `alloc`.
// Four directions to an evaluation fill a vector register.
pub type LargeSensitivityProblem<P, R = f64> = Directional<P, Vec<Vary>, R, 4>;

/// Directions in the space of the parameters and the initial values of a `Model`.
pub trait Directions<Model, R> {
    fn count(&self) -> usize;
    /// See [`System::seed`].
    fn seed(&self, direction: usize, of: Vary) -> R;
    /// See [`System::scale_range`].
    fn scale_range(&self, direction: usize, magnitudes: Magnitudes<'_, R>) -> Option<[R; 2]>;
    /// See [`System::note`].
    fn note(&mut self, _model: &Model, _note: Note<'_, R>) {}
}

impl<Model, R: Real> Directions<Model, R> for Vec<Vary> {
    #[inline]
    fn count(&self) -> usize {
        self.len()
    }
    #[inline]
    fn seed(&self, direction: usize, of: Vary) -> R {
        self[direction].seed(of)
    }
    fn scale_range(&self, direction: usize, magnitudes: Magnitudes<'_, R>) -> Option<[R; 2]> {
        magnitudes(self[direction]).map(Scale::range)
    }
}

/// The problem `P` with its derivatives in the directions `S`, taken `W` at a time.
#[derive(Clone, Debug)]
pub struct Directional<P, S, R, const W: usize> {
    pub(crate) inner: P,
    pub(crate) directions: S,
    delays: Vec<R>,
    scales: Vec<Scale<R>>,
    room: Room,
}

impl<R: Real, P, S, const W: usize> Directional<P, S, R, W>
where
    P: Differentiable<Real = R>,
    S: Directions<P::Model, R>,
{
    pub(crate) fn new(inner: P, directions: S, allocator: &mut Allocator) -> Self {
        let (count, room) = (directions.count(), Room::new(inner.size().len()));
        room.reserve::<R, R::Branchless<R, W>>(allocator);
        room.reserve::<R, R::Dual<R, W>>(allocator);
        room.reserve::<R, R::Dual<R::Tangent, W>>(allocator);
        let (delays, scales) = (allocator.vec(count, R::ZERO), allocator.vec(count, Scale::UNSET));
        Self { inner, directions, delays, scales, room }
    }

    fn rhs_on<T, D>(&self, t: T, x: &[T], dx: &[T], out: &mut [T])
    where
        T: Scalar<R>,
        D: Scalar<R> + DualParts<T, W>,
    {
        let count = self.directions.count();
        let seed = |k, j| self.directions.seed(k, Vary::Parameter(j));
        self.room.lend::<R, D>(|[state, slope, rates]| {
            for first in (0..count.max(1)).step_by(W) {
                let (directions, numbers) =
                    (first..count.min(first + W), [&mut *state, &mut *slope, &mut *rates]);
                evaluate::<R, P, T, D, W>(
                    &self.inner,
                    (t, x, dx),
                    (directions, seed),
                    numbers,
                    out,
                );
            }
        });
    }

    #[inline(never)]
    fn careful_rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        self.rhs_on::<T, R::Dual<T, W>>(t, x, dx, out);
    }
}

impl<P, S, R, const W: usize> Sealed for Directional<P, S, R, W> {}

impl<R: Real, Z: Size, L: Layout<R>, F: Form, P, S, const W: usize> System
    for Directional<P, S, R, W>
where
    P: Differentiable<Real = R, Shape = ShapeOf<Z, L, F>>,
    S: Directions<P::Model, R>,
{
    sensitivity_items!(W);
    type Shape = ShapeOf<Dynamic, L, F, Present>;
    const SENSITIVITIES: usize = 1;

    #[inline]
    fn size(&self) -> Dynamic {
        Dynamic(self.block_len().saturating_mul(self.directions.count() + 1))
    }
    #[inline]
    fn seed(&self, direction: usize, of: Vary) -> R {
        self.directions.seed(direction, of)
    }
    fn scale_range(&self, direction: usize, magnitudes: Magnitudes<'_, R>) -> Option<[R; 2]> {
        self.directions.scale_range(direction, magnitudes)
    }
    fn note(&mut self, note: Note<'_, R>) {
        self.directions.note(self.inner.model(), note);
    }
    fn reserve<T: Scalar<R>>(&self, allocator: &mut Allocator) {
        self.room.reserve::<R, R::Dual<T, W>>(allocator);
    }
}
