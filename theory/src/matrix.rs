//! Small dense vectors and square matrices in extended precision.
//!
//! `N` is a capacity. The size is chosen at run time, so one instance serves every stage count.

use core::ops::{Deref, DerefMut, Index, IndexMut, Range};

use crate::Extended;

/// The larger of two sizes. Unlike `f64::max` it keeps a NaN, which then fails every test.
pub(crate) fn larger(x: f64, y: f64) -> f64 {
    if x > y || x.is_nan() { x } else { y }
}

/// The absolute value, to the precision that a comparison needs.
pub(crate) fn size(x: Extended) -> f64 {
    x.high().abs()
}

pub(crate) fn whole(n: usize) -> Extended {
    Extended::from(n as f64)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vector<const N: usize> {
    len: usize,
    /// Zero beyond `len`.
    pub entries: [Extended; N],
}

impl<const N: usize> Vector<N> {
    pub fn from_fn(len: usize, mut entry: impl FnMut(usize) -> Extended) -> Self {
        let mut entries = [Extended::ZERO; N];
        for (i, slot) in entries[..len].iter_mut().enumerate() {
            *slot = entry(i);
        }
        Self { len, entries }
    }

    pub fn ones(len: usize) -> Self {
        Self::from_fn(len, |_| Extended::ONE)
    }

    pub fn unit(len: usize, index: usize) -> Self {
        Self::from_fn(len, |i| whole(usize::from(i == index)))
    }

    pub fn dot(&self, other: &[Extended]) -> Extended {
        let terms = self.iter().zip(other).filter(|(x, _)| x.high() != 0.0);
        terms.fold(Extended::ZERO, |sum, (&x, &y)| sum + x * y)
    }

    /// The sum of the sizes of the terms of [`Self::dot`].
    pub fn dot_size(&self, other: &[Extended]) -> f64 {
        self.iter().zip(other).map(|(&x, &y)| size(x) * size(y)).sum()
    }

    /// The product entry by entry.
    pub fn times(&self, other: &Self) -> Self {
        Self::from_fn(self.len, |i| self[i] * other[i])
    }

    pub fn scaled(&self, factor: Extended) -> Self {
        Self::from_fn(self.len, |i| self[i] * factor)
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: Extended, other: &Self) -> Self {
        Self::from_fn(self.len, |i| self[i] + factor * other[i])
    }

    pub fn length(&self) -> Extended {
        self.dot(self).sqrt()
    }

    pub fn largest(&self) -> f64 {
        self.iter().map(|&x| size(x)).fold(0.0, larger)
    }

    pub fn distance(&self, other: &Self) -> f64 {
        self.plus(-Extended::ONE, other).largest()
    }
}

impl<const N: usize> Deref for Vector<N> {
    type Target = [Extended];

    fn deref(&self) -> &[Extended] {
        &self.entries[..self.len]
    }
}

impl<const N: usize> DerefMut for Vector<N> {
    fn deref_mut(&mut self) -> &mut [Extended] {
        &mut self.entries[..self.len]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Matrix<const N: usize> {
    pub len: usize,
    /// Zero beyond `len`.
    pub rows: [[Extended; N]; N],
}

impl<const N: usize> Matrix<N> {
    pub fn zero(len: usize) -> Self {
        Self { len, rows: [[Extended::ZERO; N]; N] }
    }

    pub fn from_fn(len: usize, mut entry: impl FnMut(usize, usize) -> Extended) -> Self {
        let mut matrix = Self::zero(len);
        for i in 0..len {
            matrix.rows[i] = Vector::from_fn(len, |j| entry(i, j)).entries;
        }
        matrix
    }

    pub fn identity(len: usize) -> Self {
        Self::zero(len).shifted(Extended::ONE)
    }

    pub fn row(&self, i: usize) -> Vector<N> {
        Vector { len: self.len, entries: self.rows[i] }
    }

    pub fn column(&self, j: usize) -> Vector<N> {
        Vector::from_fn(self.len, |i| self[i][j])
    }

    pub fn set_column(&mut self, j: usize, column: &Vector<N>) {
        for (row, &entry) in self.rows.iter_mut().zip(column.iter()) {
            row[j] = entry;
        }
    }

    /// The diagonal block of the rows and columns in `range`.
    pub fn block(&self, range: Range<usize>) -> Self {
        Self::from_fn(range.len(), |i, j| self[range.start + i][range.start + j])
    }

    /// `self + shift * I`.
    pub fn shifted(&self, shift: Extended) -> Self {
        Self::from_fn(self.len, |i, j| if i == j { self[i][j] + shift } else { self[i][j] })
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self::from_fn(self.len, |i, j| self[i][j] + other[i][j] * factor)
    }

    /// Adds `left * right^T`.
    pub fn add_outer(&mut self, left: &Vector<N>, right: &Vector<N>) {
        for i in 0..self.len {
            self.rows[i] = self.row(i).plus(left[i], right).entries;
        }
    }

    /// `self * vector`.
    pub fn apply(&self, vector: &Vector<N>) -> Vector<N> {
        Vector::from_fn(self.len, |i| self.row(i).dot(vector))
    }

    /// `vector^T * self`.
    pub fn apply_left(&self, vector: &Vector<N>) -> Vector<N> {
        Vector::from_fn(self.len, |j| vector.dot(&self.column(j)))
    }

    pub fn product(&self, right: &Self) -> Self {
        let mut product = Self::zero(self.len);
        for j in 0..self.len {
            product.set_column(j, &self.apply(&right.column(j)));
        }
        product
    }

    /// The largest sum of sizes in a row.
    pub fn norm(&self) -> f64 {
        self.rows[..self.len].iter().map(|row| row.iter().map(|&x| size(x)).sum()).fold(0.0, larger)
    }

    /// The inverse by Gauss-Jordan elimination, unless a pivot vanishes.
    pub fn inverse(&self) -> Option<Self> {
        let (mut work, mut inverse) = (*self, Self::identity(self.len));
        for k in 0..self.len {
            let pivot =
                (k..self.len).max_by(|&i, &j| size(work[i][k]).total_cmp(&size(work[j][k])))?;
            if size(work[pivot][k]) == 0.0 {
                return None;
            }
            let (scale, mut column) = (Extended::ONE / work[pivot][k], work.column(k));
            column.swap(k, pivot);
            for matrix in [&mut work, &mut inverse] {
                matrix.rows.swap(k, pivot);
                let row = matrix.row(k).scaled(scale);
                matrix.add_outer(&column.scaled(-Extended::ONE), &row);
                matrix[k] = row.entries;
            }
        }
        inverse.norm().is_finite().then_some(inverse)
    }

    /// The inverse, unless a relative change of `tolerance` could make the matrix singular.
    pub fn inverse_within(&self, tolerance: f64) -> Option<Self> {
        self.inverse().filter(|inverse| inverse.norm() * self.norm() * tolerance < 1.0)
    }

    /// Basis vector number `which` of the null space, taken to have dimension `nullity`.
    pub fn null_vector(&self, nullity: usize, which: usize) -> Vector<N> {
        let mut work = *self;
        let mut pivot_row = [None; N];
        for k in 0..self.len.saturating_sub(nullity) {
            let free = (0..self.len).filter(|&j| pivot_row[j].is_none());
            let candidates = free.flat_map(|j| (k..self.len).map(move |i| (i, j)));
            let best =
                candidates.max_by(|p, q| size(work[p.0][p.1]).total_cmp(&size(work[q.0][q.1])));
            let Some((i, j)) = best.filter(|&(i, j)| size(work[i][j]) > 0.0) else { break };
            work.rows.swap(k, i);
            let row = work.row(k).scaled(Extended::ONE / work[k][j]);
            work.add_outer(&work.column(j).scaled(-Extended::ONE), &row);
            work[k] = row.entries;
            pivot_row[j] = Some(k);
        }
        let free = (0..self.len).filter(|&j| pivot_row[j].is_none()).nth(which).unwrap_or(0);
        Vector::from_fn(self.len, |j| {
            pivot_row[j].map_or(whole(usize::from(j == free)), |k| -work[k][free])
        })
    }
}

impl<const N: usize> Index<usize> for Matrix<N> {
    type Output = [Extended; N];

    fn index(&self, row: usize) -> &[Extended; N] {
        &self.rows[row]
    }
}

impl<const N: usize> IndexMut<usize> for Matrix<N> {
    fn index_mut(&mut self, row: usize) -> &mut [Extended; N] {
        &mut self.rows[row]
    }
}
