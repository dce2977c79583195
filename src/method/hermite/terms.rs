//! Arrays of p + 2 things, a length that stable const generics cannot spell.

use core::array;
use core::ops::{Deref, DerefMut, Index, IndexMut};

use crate::linalg::size::{Heap, Size};
use crate::scalar::{Coefficient, Real};

/// p + 2 for the largest p. Beyond it, double precision cannot decouple the step equations.
pub const MOST_TERMS: usize = 12;

/// Constants, of which the first p + 2 count.
pub type Row = [Coefficient; MOST_TERMS];

/// `P` + 2 values.
#[derive(Clone, Copy)]
pub struct Terms<T, const P: usize> {
    head: [T; 2],
    tail: [T; P],
}

/// `P` + 2 vectors. Kernels go through the components, which the compiler can do in lockstep.
pub type Vectors<R, Z, const P: usize> = Terms<<Z as Size>::Vector<R>, P>;

#[inline(always)]
pub fn vectors<T: Copy, Z: Size, const P: usize>(
    size: Z,
    fill: T,
    heap: &mut Heap,
) -> Vectors<T, Z, P> {
    let head = array::from_fn(|_| size.vector(fill, heap));
    Terms { head, tail: array::from_fn(|_| size.vector(fill, heap)) }
}

/// Calls `visit` for 0 to `P` + 1, written out so that indices and table entries are constants.
#[inline(always)]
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

impl<R: Real, const P: usize> Terms<R, P> {
    pub const ZERO: Self = Self { head: [R::ZERO; 2], tail: [R::ZERO; P] };

    #[inline(always)]
    pub fn from_fn(mut term: impl FnMut(usize) -> R) -> Self {
        let mut terms = Self::ZERO;
        each::<P>(
            #[inline(always)]
            |k| terms[k] = term(k),
        );
        terms
    }

    /// Component `i` of each vector.
    #[inline(always)]
    pub fn gather(vectors: &Terms<impl Deref<Target = [R]>, P>, i: usize) -> Self {
        Self::from_fn(
            #[inline(always)]
            |k| vectors[k][i],
        )
    }

    #[inline(always)]
    pub fn scatter(self, vectors: &mut Terms<impl DerefMut<Target = [R]>, P>, i: usize) {
        each::<P>(
            #[inline(always)]
            |k| vectors[k][i] = self[k],
        );
    }

    /// `sum` plus the weighted terms from `first` on. The last, which are the smallest, go first.
    #[inline(always)]
    pub fn add_to(&self, mut sum: R, weights: &Row, first: usize) -> R {
        each::<P>(
            #[inline(always)]
            |back| {
                let k = P + 1 - back;
                if k >= first {
                    sum = self[k].fast_mul_add(R::from_coefficient(weights[k]), sum);
                }
            },
        );
        sum
    }
}

impl<T, const P: usize> Index<usize> for Terms<T, P> {
    type Output = T;

    #[inline(always)]
    fn index(&self, k: usize) -> &T {
        if k < 2 { &self.head[k] } else { &self.tail[k - 2] }
    }
}

impl<T, const P: usize> IndexMut<usize> for Terms<T, P> {
    #[inline(always)]
    fn index_mut(&mut self, k: usize) -> &mut T {
        if k < 2 { &mut self.head[k] } else { &mut self.tail[k - 2] }
    }
}
