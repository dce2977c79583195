//! Norms and solves for nalgebra's static matrices of any scalar.
//!
//! nalgebra's own need `RealField`, which cannot be implemented without `unsafe`. These have the same
//! names, and the compiler turns to them by itself.

use nalgebra::{Const, Matrix, SMatrix, Storage};

use super::{Real, Scalar};

/// The Euclidean norm of nalgebra's static vectors, for the `T` of a model. Needs the feature
/// `nalgebra`.
///
/// Call it on a vector, and not on a reference to one: `(*v).norm()`.
///
/// ```
/// use collocate::prelude::*;
/// use nalgebra::Vector2;
///
/// fn gravity<T: Scalar>(position: Vector2<T>) -> Vector2<T> {
///     -position.normalize() / position.norm_squared()
/// }
///
/// assert_eq!(gravity(Vector2::new(0.0, 2.0)), Vector2::new(0.0, -0.25));
/// ```
pub trait MatrixNorm<T, const ROWS: usize, const COLUMNS: usize>: Copy {
    /// The sum of the squares of the entries.
    fn norm_squared(self) -> T;
    /// The root of that.
    fn norm(self) -> T;
    /// Another name for the norm.
    #[inline]
    fn magnitude(self) -> T {
        self.norm()
    }
    /// Divided by its norm.
    fn normalize(self) -> SMatrix<T, ROWS, COLUMNS>;
}

impl<R: Real, T: Scalar<R, Base = R>, S, const ROWS: usize, const COLUMNS: usize>
    MatrixNorm<T, ROWS, COLUMNS> for Matrix<T, Const<ROWS>, Const<COLUMNS>, S>
where
    S: Storage<T, Const<ROWS>, Const<COLUMNS>> + Copy,
{
    #[inline]
    fn norm_squared(self) -> T {
        // Plain floats come here too, so the sum is in nalgebra's order.
        self.column_iter().fold(T::zero(), |sum, column| sum + column.dot(&column))
    }
    #[inline]
    fn norm(self) -> T {
        MatrixNorm::norm_squared(self).sqrt()
    }
    #[inline]
    fn normalize(self) -> SMatrix<T, ROWS, COLUMNS> {
        let norm = MatrixNorm::norm(self);
        self.map(|entry| entry / norm)
    }
}

/// Solves with nalgebra's static square matrices, for the `T` of a model. Needs the feature
/// `nalgebra`.
///
/// ```
/// use collocate::prelude::*;
/// use nalgebra::{Matrix2, Vector2};
///
/// /// A model returns NaN to refuse a point.
/// fn acceleration<T: Scalar>(mass: Matrix2<T>, force: Vector2<T>) -> Vector2<T> {
///     mass.lu().solve(&force).unwrap_or(Vector2::repeat(T::from(f64::NAN)))
/// }
///
/// let found = acceleration(Matrix2::new(0.0, 2.0, 4.0, 2.0), Vector2::new(2.0, 6.0));
/// assert_eq!(found, Vector2::new(1.0, 1.0));
/// ```
pub trait MatrixSolve<T, const N: usize>: Sized {
    /// The factors, by Gaussian elimination with row pivoting.
    fn lu(self) -> Lu<T, N>;
    /// The inverse, unless a pivot is zero.
    fn try_inverse(self) -> Option<SMatrix<T, N, N>>;
    /// The determinant of a small matrix, in N⁴ operations.
    fn determinant(&self) -> T;
}

impl<R: Real, T: Scalar<R, Base = R>, S, const N: usize> MatrixSolve<T, N>
    for Matrix<T, Const<N>, Const<N>, S>
where
    S: Storage<T, Const<N>, Const<N>>,
{
    fn lu(self) -> Lu<T, N> {
        let (mut factors, mut swaps) = (self.into_owned(), [0; N]);
        for k in 0..N {
            // The solution does not depend on this choice, so it is no switch for the solver to see.
            let size = |row: usize| factors[(row, k)].value().abs();
            swaps[k] =
                (k + 1..N).fold(k, |best, row| if size(row) > size(best) { row } else { best });
            factors.swap_rows(k, swaps[k]);
            for row in k + 1..N {
                let multiple = factors[(row, k)] / factors[(k, k)];
                factors[(row, k)] = multiple;
                for column in k + 1..N {
                    factors[(row, column)] =
                        factors[(row, column)] - multiple * factors[(k, column)];
                }
            }
        }
        Lu { factors, swaps }
    }

    fn try_inverse(self) -> Option<SMatrix<T, N, N>> {
        MatrixSolve::lu(self).solve(&SMatrix::identity())
    }

    // Bird's recurrence, which has no division, and so keeps its derivatives at a singular matrix.
    fn determinant(&self) -> T {
        let mut product = self.clone_owned();
        for _ in 1..N {
            let mut trace_below = T::zero();
            for row in (0..N).rev() {
                trace_below += core::mem::replace(&mut product[(row, row)], -trace_below);
                (0..row).for_each(|column| product[(row, column)] = T::zero());
            }
            product = -(product * self);
        }
        product.get(0).copied().unwrap_or(T::one())
    }
}

/// The factors of [`MatrixSolve::lu`]. Needs the feature `nalgebra`.
#[derive(Clone, Copy, Debug)]
pub struct Lu<T, const N: usize> {
    factors: SMatrix<T, N, N>,
    /// The row that was swapped with each row in turn.
    swaps: [usize; N],
}

impl<R: Real, T: Scalar<R, Base = R>, const N: usize> Lu<T, N> {
    /// The solution for each column of `right`, unless a pivot is zero.
    pub fn solve<const COLUMNS: usize>(
        &self,
        right: &Matrix<T, Const<N>, Const<COLUMNS>, impl Storage<T, Const<N>, Const<COLUMNS>>>,
    ) -> Option<SMatrix<T, N, COLUMNS>> {
        if (0..N).any(|k| self.factors[(k, k)].value() == R::ZERO) {
            return None;
        }
        let mut solution = right.clone_owned();
        (0..N).for_each(|k| solution.swap_rows(k, self.swaps[k]));
        for x in &mut solution.data.0 {
            for row in 0..N {
                x[row] = (0..row).fold(x[row], |rest, k| rest - self.factors[(row, k)] * x[k]);
            }
            for row in (0..N).rev() {
                let rest =
                    (row + 1..N).fold(x[row], |rest, k| rest - self.factors[(row, k)] * x[k]);
                x[row] = rest / self.factors[(row, row)];
            }
        }
        Some(solution)
    }
}
