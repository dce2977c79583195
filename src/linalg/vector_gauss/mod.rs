//! The vector Gauss method of Kulikov and Benderskaya, for the stage equations of an index-1 DAE.

mod active;
pub(crate) mod engine;
mod error;
mod lanes;
pub mod operations;
mod pattern;
pub(crate) mod search;
pub(crate) mod storage;
#[cfg(test)]
mod tests;

use core::{array, fmt};

use self::engine::{Coupling, Engine};
use self::pattern::Positions;
use crate::scalar::Real;

pub use self::error::VectorGaussError;
pub use self::pattern::StagePattern;
#[cfg(feature = "alloc")]
pub use self::storage::Allocated;
pub use self::storage::{NoHeap, Storage};

/// How the search ranks the admissible pivots. Ties go to the lowest column, then the lowest row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PivotStrategy {
    /// The lowest bound on the fill-in, from the lengths of the pivot's row and column.
    #[default]
    Markowitz,
    /// The least fill-in of this step, counted exactly. A search takes longer.
    LeastFill,
}

/// The order in which the unknowns X₁, Y₁, X₂, Y₂, … of the stages are eliminated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Elimination {
    /// Modification I, for comparison: X₁, Y₁, X₂, Y₂, …, with each pivot inside its own block.
    /// The X blocks are only sure to be nonsingular for short steps.
    ByStage,
    /// Modification II, for comparison: Y₁, Y₂, … one after another, then all X.
    AlgebraicFirst,
    /// Modification III: all Y in lockstep, with the differential rows carried once, then all X.
    #[default]
    Vector,
}

/// The size and the cost of a factorisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Pivot searches so far. The other factorisations reused the order.
    pub searches: u32,
    /// The algebraic variables eliminated in all stages at once. The rest went stage by stage.
    pub lockstep_steps: usize,
    /// Multiplications and divisions, not counting those that apply h and A.
    pub multiplications: u64,
    /// The real numbers stored. The orders for comparison also keep a copy of the Jacobians.
    pub values: usize,
    /// The least capacity that holds these factors.
    pub capacity: usize,
}

/// Factorises and solves the Newton equations of an `L`-stage Runge-Kutta step for
/// x' = g(x, y), 0 = c(x, y):
///
/// ```text
/// dXᵢ − h Σⱼ aᵢⱼ (g_x dXⱼ + g_y dYⱼ) = rXᵢ
///               c_x dXᵢ + c_y dYᵢ  = rYᵢ        i = 1..L
/// ```
///
/// Each stage has its own Jacobian, and all share one sparsity pattern, so an entry is a vector of
/// `L` numbers, one lane per stage. The algebraic variables are eliminated in all lanes at once,
/// with one pivot search. That leaves a reduced matrix in the differential variables, the only
/// part that depends on h and A.
///
/// A pivot must reach a tenth of the largest entry in the algebraic rows of its column, in every
/// lane. The pivot order is reused while it passes this test. Where no position passes, each stage
/// finishes with pivots of its own. Nothing allocates after [`StagePattern::build`].
///
/// G. Yu. Kulikov and G. Ya. Benderskaya, *On implementation of vector Gauss method for solving
/// large-scale systems of index 1 differential-algebraic equations*.
///
/// ```
/// use collocate::linalg::vector_gauss::{NoHeap, StagePattern};
///
/// // x' = -y, 0 = y - x²: x is number 0 and y is number 1.
/// let positions = [(0, 1), (1, 0), (1, 1)];
/// let mut gauss = StagePattern::new(1, 1, &positions).build(NoHeap::<2, 4>)?;
///
/// // The Jacobians where the two stages have x = 1 and x = 2, and the Radau IIA matrix.
/// let jacobians = [[-1.0_f32, -1.0], [-2.0, -4.0], [1.0, 1.0]];
/// let a = [[5.0 / 12.0, -1.0 / 12.0], [0.75, 0.25]];
/// gauss.factor(&jacobians, 0.5, &a)?;
///
/// let mut rhs = [[1.25, 2.25], [0.0, 0.0]];
/// gauss.solve(&mut rhs)?;
/// for (found, exact) in rhs.as_flattened().iter().zip([1.0, 1.0, 2.0, 4.0]) {
///     assert!((found - exact).abs() < 1e-6);
/// }
/// # Ok::<(), collocate::linalg::vector_gauss::VectorGaussError>(())
/// ```
#[derive(Clone)]
pub struct VectorGauss<R: Real, const L: usize, S: Storage> {
    positions: Positions<S::Variables, S::Entries>,
    engine: Engine<R, L, S::Variables, S::Entries>,
    progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Progress {
    Empty,
    LanesFactorised,
    Factorised,
}

impl<R: Real, const L: usize, S: Storage> VectorGauss<R, L, S> {
    /// Factorises for new Jacobians: one vector of `L` stages for each position of the pattern, in
    /// its order. `a` is the Butcher matrix, row by row.
    ///
    /// # Errors
    /// If the length is wrong, a value is not finite, the matrix is singular or the capacity is too
    /// small. The earlier factors are then gone.
    pub fn factor(
        &mut self,
        jacobians: &[[R; L]],
        h: R,
        a: &[[R; L]; L],
    ) -> Result<(), VectorGaussError> {
        self.progress = Progress::Empty;
        if !jacobians.as_flattened().iter().all(|value| value.is_finite()) {
            return Err(VectorGaussError::NotFinite);
        }
        self.engine.factor_lanes(&self.positions.with(jacobians)?)?;
        self.progress = Progress::LanesFactorised;
        self.set_step(h, a)
    }

    /// Factorises for the same Jacobians and another step. Only the reduced matrix is redone.
    ///
    /// # Errors
    /// As for [`Self::factor`], or if there are no Jacobians yet. Another step can still be tried.
    pub fn set_step(&mut self, h: R, a: &[[R; L]; L]) -> Result<(), VectorGaussError> {
        self.require(Progress::LanesFactorised)?;
        self.progress = Progress::LanesFactorised;
        let mass = array::from_fn(|i| array::from_fn(|j| if i == j { R::ONE } else { R::ZERO }));
        let jacobian = a.map(|row| row.map(|entry| h * entry));
        self.engine
            .factor_reduced(Coupling { stages: 0..L, mass, jacobian }, self.engine.block_rule())?;
        self.progress = Progress::Factorised;
        Ok(())
    }

    /// Overwrites `rhs[variable][stage]`, x before y, with the solution.
    ///
    /// # Errors
    /// If there are no factors, the length is wrong, or the solution is not finite.
    pub fn solve(&mut self, rhs: &mut [[R; L]]) -> Result<(), VectorGaussError> {
        self.require(Progress::Factorised)?;
        if rhs.len() != self.engine.shape.size {
            return Err(VectorGaussError::Length { expected: self.engine.shape.size });
        }
        self.engine.solve(rhs);
        let finite = rhs.as_flattened().iter().all(|value| value.is_finite());
        if finite { Ok(()) } else { Err(VectorGaussError::NotFinite) }
    }

    /// The size and the cost of the current factors, if there are any.
    pub fn statistics(&self) -> Option<Statistics> {
        (self.progress == Progress::Factorised).then(|| self.engine.statistics())
    }

    fn require(&self, progress: Progress) -> Result<(), VectorGaussError> {
        if self.progress >= progress { Ok(()) } else { Err(VectorGaussError::NotFactorised) }
    }
}

impl<R: Real, const L: usize, S: Storage> fmt::Debug for VectorGauss<R, L, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VectorGauss")
            .field("shape", &self.engine.shape)
            .field("statistics", &self.statistics())
            .finish_non_exhaustive()
    }
}
