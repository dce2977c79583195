//! Where a [`VectorGauss`](super::VectorGauss) keeps its factors.

use super::{StagePattern, VectorGaussError};
use crate::linalg::size::{Const, Size};
use crate::scalar::Real;

/// [`NoHeap`], or `Allocated` with the feature `alloc`. Sealed.
///
/// A capacity counts entries of `L` values each. The lockstep factors may use that many, and so
/// may those of the reduced matrix.
pub trait Storage: Extents {}

/// The sizes that a storage gives its arrays.
pub trait Extents: Copy {
    type Variables: Size;
    type Entries: Size;

    /// The room for variables, and the capacities of the lanes and of the reduced matrix.
    fn extents<R: Real, const L: usize>(
        self,
        pattern: &StagePattern<'_>,
    ) -> Result<(Self::Variables, [Self::Entries; 2]), VectorGaussError>;
}

/// Inline storage for up to `SIZE` variables, x and y together, and `CAPACITY` entries.
///
/// `max(SIZE², L m²)` entries hold any system of m differential variables that can be eliminated
/// in lockstep; [`Statistics::capacity`](super::Statistics::capacity) tells what yours uses.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoHeap<const SIZE: usize, const CAPACITY: usize>;

impl<const SIZE: usize, const CAPACITY: usize> Storage for NoHeap<SIZE, CAPACITY> {}

impl<const SIZE: usize, const CAPACITY: usize> Extents for NoHeap<SIZE, CAPACITY> {
    type Variables = Const<SIZE>;
    type Entries = Const<CAPACITY>;

    #[inline]
    fn extents<R: Real, const L: usize>(
        self,
        _: &StagePattern<'_>,
    ) -> Result<(Const<SIZE>, [Const<CAPACITY>; 2]), VectorGaussError> {
        Ok((Const, [Const; 2]))
    }
}

#[cfg(feature = "alloc")]
pub use allocated::{Allocated, symbolic_plan};

#[cfg(feature = "alloc")]
mod allocated {
    use super::super::engine::{Planner, Shape};
    use super::super::search::Plan;
    use super::{Extents, Real, StagePattern, Storage, VectorGaussError};
    use crate::error::Cause;
    use crate::linalg::size::{Allocator, Dynamic};
    use crate::linalg::sparse_lu::Columns;
    use crate::linalg::sparse_lu::reserve::{DEFAULT_RESERVE, with_reserve};

    /// Storage that is allocated once, by [`StagePattern::build`]. Needs the feature `alloc`.
    ///
    /// The default is twice what the pattern needs if no pivot is refused for its value.
    #[derive(Clone, Copy, Debug, Default)]
    pub struct Allocated(Option<usize>);

    impl Allocated {
        /// Room for this many entries.
        pub const fn with_capacity(capacity: usize) -> Self {
            Self(Some(capacity))
        }
    }

    impl Storage for Allocated {}

    impl Extents for Allocated {
        type Variables = Dynamic;
        type Entries = Dynamic;

        fn extents<R: Real, const L: usize>(
            self,
            pattern: &StagePattern<'_>,
        ) -> Result<(Dynamic, [Dynamic; 2]), VectorGaussError> {
            let (shape, len) = (pattern.shape, pattern.positions.len());
            let size = Dynamic(shape.size);
            if let Some(capacity) = self.0 {
                return Ok((size, [Dynamic(capacity); 2]));
            }
            let positions = pattern.linked(size, Dynamic(len), L)?;
            let matrix = positions.with_each(|_| [R::ZERO; L]);
            let mut room = len + shape.size;
            loop {
                room = room.saturating_mul(2);
                let plan = symbolic_plan(shape, &matrix, room, u64::MAX);
                if let Some(plan) = plan.map_err(|_| VectorGaussError::OutOfMemory)? {
                    return Ok((size, plan.reserved::<L>(shape, DEFAULT_RESERVE)));
                }
            }
        }
    }

    impl Plan {
        /// The planned capacities, with room for pivots that the values will move.
        pub fn reserved<const L: usize>(&self, shape: Shape, reserve: usize) -> [Dynamic; 2] {
            let dense = shape.size.saturating_mul(shape.size);
            let [lanes, reduced] = self.capacities::<L>(shape);
            [
                with_reserve(lanes, reserve, dense),
                with_reserve(reduced, reserve, dense.saturating_mul(L)),
            ]
            .map(Dynamic)
        }
    }

    /// The plan that the pattern alone suggests, if its search fits in `room` entries and looks at
    /// no more than `effort`.
    pub fn symbolic_plan<R: Real, const L: usize>(
        shape: Shape,
        matrix: &impl Columns<[R; L]>,
        room: usize,
        mut effort: u64,
    ) -> Result<Option<Plan>, Cause> {
        let allocator = &mut Allocator::default();
        let mut planner = Planner::new(Dynamic(shape.size), Dynamic(room), allocator);
        let mut values = allocator.vec(room, [R::ZERO; L]);
        allocator.check()?;
        let spend = |entries: u32| {
            effort = effort.saturating_sub(entries.into());
            effort > 0
        };
        Ok(planner.search(shape, matrix, &mut values, (false, spend)).ok())
    }
}
