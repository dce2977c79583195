//! What a solver keeps of its events.

use core::{array, fmt};

use super::Crossing;
use super::condition::Condition;
use super::schedule::Progress;
use super::search::{SLOTS, Search};
use crate::linalg::size::{Allocator, Const, Size};
use crate::scalar::Real;

/// In a solver's type: the `K` conditions of [`Builder::events`](crate::Builder::events).
pub type Detector<const K: usize, R = f64> = Tracker<Const<K>, R>;

#[derive(Clone)]
pub struct Tracker<Z: Size, R: Real> {
    pub(super) count: Z,
    pub(super) search: Search<Z, R>,
    pub(super) progress: Progress<R>,
    pub(super) forward: bool,
    pub(super) change: Change,
    /// Room for values of the conditions.
    pub(super) samples: [Z::Scratch<R>; SLOTS],
    pub(super) duals: Z::Scratch<R::Tangent>,
    pub(super) enclosures: Z::Scratch<R::Enclosure>,
}

/// The most that has changed since the last step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Nothing,
    Model,
    State,
}

impl<Z: Size, R: Real> Tracker<Z, R> {
    #[inline]
    pub(crate) fn new(count: Z, crossings: &[Crossing], allocator: &mut Allocator) -> Self {
        let mut conditions = count.vector(Condition::new(Crossing::Either), allocator);
        for (condition, &crossing) in conditions.iter_mut().zip(crossings) {
            *condition = Condition::new(crossing);
        }
        Self {
            count,
            search: Search::new(conditions),
            progress: Progress::NONE,
            forward: true,
            change: Change::State,
            samples: array::from_fn(|_| count.scratch(R::ZERO, allocator)),
            duals: count.scratch(R::ZERO.into(), allocator),
            enclosures: count.scratch(R::ZERO.into(), allocator),
        }
    }

    /// Forgets where the conditions were.
    pub(super) fn clear(&mut self) {
        self.search.clear();
        self.change = Change::State;
    }
}

impl<Z: Size, R: Real> fmt::Debug for Tracker<Z, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Detector")
            .field("conditions", &&*self.search.conditions)
            .finish_non_exhaustive()
    }
}
