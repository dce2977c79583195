//! Sparse problems with a dense row or column, on which set-up is apt to grow as n².

use std::f64::consts::FRAC_PI_2;

use collocate::prelude::*;

/// A problem with a closed form, of any even size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Crowded {
    /// A chain of capacitors with none to ground, and a resistor to ground at each node. The null
    /// vector of its mass matrix is dense.
    FloatingChain,
    /// A mass matrix whose only entries fill its first column.
    FullColumn,
    /// An ODE whose first equation reads every variable.
    FullRow,
    /// xᵢ' = −yᵢ / (i + 1), with the partial sums of x as the algebraic variables y.
    PartialSums,
    /// xᵢ' = −yᵢ, where the first algebraic variable is in every constraint.
    SharedVariable,
}

impl Crowded {
    /// The `(row, column, value)` of the mass matrix, for the first two problems.
    pub fn mass(self, size: usize) -> Vec<(usize, usize, f64)> {
        let capacitor =
            |i: usize| [(i, i, 1.0), (i - 1, i - 1, 1.0), (i, i - 1, -1.0), (i - 1, i, -1.0)];
        match self {
            Self::FloatingChain => (1..size).flat_map(capacitor).collect(),
            _ => (0..size).map(|i| (i, 0, 1.0)).collect(),
        }
    }

    /// The solution. The last two problems have x in its first half, and y in its second.
    pub fn exact(self, size: usize, t: f64) -> Vec<f64> {
        let value = |i: usize| match self {
            Self::FloatingChain => (FRAC_PI_2 * (i as f64 + 0.5)).cos() * (-0.5 * t).exp(),
            Self::PartialSums if i >= size / 2 => (i - size / 2 + 1) as f64 * (-t).exp(),
            _ => (-t).exp(),
        };
        (0..size).map(value).collect()
    }
}

impl LargeOde for Crowded {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
        out.iter_mut().zip(x).for_each(|(out, &x)| *out = -x);
        if *self == Self::FullRow {
            out[0] = -(x.iter().map(|&x| x * x).sum::<T>() / x.len() as f64).sqrt();
        }
    }
}

impl LargeSemiExplicit for Crowded {
    fn rhs<T: Scalar>(&self, _t: T, _x: &[T], y: &[T], out: &mut [T]) {
        for (i, out) in out.iter_mut().enumerate() {
            *out = -y[i] / if *self == Self::PartialSums { (i + 1) as f64 } else { 1.0 };
        }
    }

    fn constraint<T: Scalar>(&self, _t: T, x: &[T], y: &[T], out: &mut [T]) {
        out[0] = y[0] - x[0];
        for i in 1..y.len() {
            out[i] = if *self == Self::PartialSums {
                y[i] - y[i - 1] - x[i]
            } else {
                2.0 * y[i] - y[0] - x[i]
            };
        }
    }
}
