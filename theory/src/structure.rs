//! Which stages depend on which, and the order in which to solve for them.

use crate::Method;
use crate::matrix::{Matrix, Vector};

impl<const N: usize> Method<N> {
    /// Whether some stage is the result of the step: b is a row of A.
    pub fn is_stiffly_accurate(&self) -> bool {
        self.solution_stage().is_some()
    }

    /// Whether the stages can be evaluated one after another without solving anything.
    pub fn is_explicit(&self) -> bool {
        self.is_triangular() && (0..self.stages()).all(|i| self.a[i][i].high() == 0.0)
    }

    /// Whether some order of the stages makes A lower triangular.
    pub fn is_triangular(&self) -> bool {
        self.blocks().count() == self.stages()
    }

    pub(crate) fn solution_stage(&self) -> Option<usize> {
        (0..self.stages()).rfind(|&i| self.a.row(i).distance(&self.b) <= self.tolerance)
    }

    /// The irreducible blocks as bit sets of stages, each after those it depends on.
    ///
    /// They keep the given order where they can, but the block of the solution stage comes as late as it can.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = u64> {
        let stages = self.stages();
        let mut needs = [0_u64; N];
        for (i, set) in needs[..stages].iter_mut().enumerate() {
            *set =
                (0..stages).filter(|&j| j == i || self.a[i][j].high() != 0.0).map(|j| 1 << j).sum();
        }
        for k in 0..stages {
            let through = needs[k];
            needs.iter_mut().filter(|set| **set >> k & 1 == 1).for_each(|set| *set |= through);
        }
        let solution = self.solution_stage().map_or(0, |i| 1 << i);
        let mut done = 0;
        core::iter::from_fn(move || {
            let block = |i: usize| {
                (0..stages).filter(|&j| needs[j] == needs[i]).map(|j| 1 << j).sum::<u64>()
            };
            let ready = (0..stages).filter(|&i| needs[i] & !done == block(i)).map(block);
            let next = ready.min_by_key(|block| block & solution != 0)?;
            done |= next;
            Some(next)
        })
    }

    /// The rows and columns of A in a bit set of stages.
    pub(crate) fn block(&self, stages: u64) -> Matrix<N> {
        let mut members = (0..self.stages()).filter(|i| stages >> i & 1 == 1);
        let members: [usize; N] = core::array::from_fn(|_| members.next().unwrap_or(0));
        Matrix::from_fn(stages.count_ones() as usize, |i, j| self.a[members[i]][members[j]])
    }

    /// The stages in an order that makes A block lower triangular.
    pub(crate) fn solving_order(&self) -> [usize; N] {
        let (stages, solution) = (self.stages(), self.solution_stage());
        let mut sequence = self.blocks().flat_map(|block| {
            let others = (0..stages).filter(move |&i| Some(i) != solution);
            others.chain(solution).filter(move |i| block >> i & 1 == 1)
        });
        core::array::from_fn(|_| sequence.next().unwrap_or(0))
    }

    /// The same method with its stages in the order `source`.
    pub(crate) fn permuted(&self, source: &[usize; N]) -> Self {
        let stages = self.stages();
        let permuted = |vector: Vector<N>| Vector::from_fn(stages, |i| vector[source[i]]);
        Self {
            a: Matrix::from_fn(stages, |i, j| self.a[source[i]][source[j]]),
            b: permuted(self.b),
            c: permuted(self.c),
            embedded: self.embedded.map(permuted),
            tolerance: self.tolerance,
        }
    }
}
