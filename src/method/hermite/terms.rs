//! Arrays of p + 2 things, a length that stable const generics cannot spell.

use core::array;
use core::ops::{Deref, DerefMut, Index, IndexMut};

use crate::linalg::size::{Allocator, Size};
use crate::scalar::{Coefficient, Lanes, Real};

/// p + 2 for the largest p. Beyond it, double precision cannot decouple the step equations.
pub const MOST_TERMS: usize = collocate_theory::HERMITE_TERMS;

/// Constants, of which the first p + 2 count.
pub type Row = [Coefficient; MOST_TERMS];

/// `P` + 2 values.
#[derive(Clone, Copy)]
pub struct Terms<T, const P: usize> {
    head: [T; 2],
    tail: [T; P],
}

/// `P` + 2 vectors.
pub type Vectors<R, Z, const P: usize> = Terms<<Z as Size>::Vector<R>, P>;

#[inline]
pub fn vectors<T: Copy, Z: Size, const P: usize>(
    size: Z,
    fill: T,
    allocator: &mut Allocator,
) -> Vectors<T, Z, P> {
    let head = array::from_fn(|_| size.vector(fill, allocator));
    Terms { head, tail: array::from_fn(|_| size.vector(fill, allocator)) }
}

/// Calls `visit` for 0 to `P` + 1, written out so that indices and table entries are constants.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn each<const P: usize>(mut visit: impl FnMut(usize)) {
    macro_rules! written_out {
        ($($k:literal)*) => {$(
            if const { $k < P + 2 } {
                visit($k);
            }
        )*};
    }
    written_out!(0 1 2 3 4 5 6 7 8 9 10 11);
}

/// Calls a method that is generic over [`Lanes`] for `$len` components: in fours where it can, then
/// one by one. `$i` is the first component of each group.
macro_rules! in_lanes {
    ($R:ty, $len:expr, |$i:ident| $owner:ident.$kernel:ident($($argument:expr),*)) => {{
        let len = $len;
        for $i in (0..len / 4).map(|group| 4 * group) {
            $owner.$kernel::<<$R as Real>::Four>($($argument),*);
        }
        for $i in len - len % 4..len {
            $owner.$kernel::<$R>($($argument),*);
        }
    }};
}
pub(super) use in_lanes;

impl<V: Copy, const P: usize> Terms<V, P> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_fn(mut term: impl FnMut(usize) -> V) -> Self {
        let first = term(0);
        let mut terms = Self { head: [first; 2], tail: [first; P] };
        each::<P>(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| {
                if k > 0 {
                    terms[k] = term(k);
                }
            },
        );
        terms
    }

    /// The components of each vector from `i` on.
    #[inline]
    pub fn gather<R>(vectors: &Terms<impl Deref<Target = [R]>, P>, i: usize) -> Self
    where
        V: Lanes<R>,
    {
        Self::from_fn(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| V::load(&vectors[k][i..]),
        )
    }

    #[inline]
    pub fn scatter<R>(self, vectors: &mut Terms<impl DerefMut<Target = [R]>, P>, i: usize)
    where
        V: Lanes<R>,
    {
        each::<P>(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| self[k].store(&mut vectors[k][i..]),
        );
    }

    /// The weighted sum of the terms from `first` on, the last and smallest first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn dot<R: Real>(&self, weights: &Row, first: usize) -> V
    where
        V: Lanes<R>,
    {
        let mut sum = V::splat(R::ZERO);
        each::<P>(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |back| {
                let k = P + 1 - back;
                let weight = V::splat(R::from_coefficient(weights[k]));
                if k >= first {
                    sum = if back == 0 {
                        self[k].times(weight)
                    } else {
                        sum.plus_product(self[k], weight)
                    };
                }
            },
        );
        sum
    }
}

impl<T, const P: usize> Index<usize> for Terms<T, P> {
    type Output = T;

    #[inline]
    fn index(&self, k: usize) -> &T {
        if k < 2 { &self.head[k] } else { &self.tail[k - 2] }
    }
}

impl<T, const P: usize> IndexMut<usize> for Terms<T, P> {
    #[inline]
    fn index_mut(&mut self, k: usize) -> &mut T {
        if k < 2 { &mut self.head[k] } else { &mut self.tail[k - 2] }
    }
}
