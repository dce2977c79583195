//! Real polynomials of degree at most [`MAX_STAGES`], and their roots.

use crate::complex::Complex;
use crate::matrix::{Matrix, size, whole};
use crate::{Extended, MAX_STAGES};

/// Coefficients by rising power, zero beyond `degree`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Polynomial {
    pub degree: usize,
    pub terms: [Extended; MAX_STAGES + 1],
}

impl Polynomial {
    pub fn from_fn(degree: usize, mut term: impl FnMut(usize) -> Extended) -> Self {
        let mut terms = [Extended::ZERO; MAX_STAGES + 1];
        for (k, slot) in terms[..=degree].iter_mut().enumerate() {
            *slot = term(k);
        }
        Self { degree, terms }
    }

    pub fn constant(value: Extended) -> Self {
        Self::from_fn(0, |_| value)
    }

    /// det(x I - matrix), by the recurrence of Faddeev and LeVerrier.
    pub fn characteristic<const N: usize>(matrix: &Matrix<N>) -> Self {
        let n = matrix.len;
        let mut polynomial = Self::from_fn(n, |_| Extended::ONE);
        let mut power = Matrix::zero(n);
        for k in 1..=n {
            power = matrix.product(&power.shifted(polynomial.terms[n - k + 1]));
            polynomial.terms[n - k] =
                (0..n).fold(Extended::ZERO, |sum, i| sum - power[i][i]) / whole(k);
        }
        polynomial
    }

    pub fn coefficients(&self) -> &[Extended] {
        &self.terms[..=self.degree]
    }

    /// The product with `offset + slope * x`.
    pub fn times_linear(&self, offset: Extended, slope: Extended) -> Self {
        let lower = |k: usize| k.checked_sub(1).map_or(Extended::ZERO, |k| self.terms[k]);
        Self::from_fn(self.degree + 1, |k| offset * self.terms[k] + slope * lower(k))
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: Extended, other: &Self) -> Self {
        Self::from_fn(self.degree.max(other.degree), |k| self.terms[k] + factor * other.terms[k])
    }

    /// The product, up to the power `degree`.
    pub fn product(&self, other: &Self, degree: usize) -> Self {
        Self::from_fn(degree, |k| (0..=k).map(|j| self.terms[j] * other.terms[k - j]).sum())
    }

    /// x^degree times the value at 1/x.
    pub fn reversed(&self, degree: usize) -> Self {
        Self::from_fn(degree, |k| self.terms[degree - k])
    }

    /// Without leading zeros.
    pub fn trimmed(self) -> Self {
        Self {
            degree: self.coefficients().iter().rposition(|term| term.high() != 0.0).unwrap_or(0),
            ..self
        }
    }

    pub fn derivative(&self) -> Self {
        Self::from_fn(self.degree.saturating_sub(1), |k| self.terms[k + 1] * whole(k + 1))
    }

    pub fn at(&self, x: Extended) -> Extended {
        self.coefficients().iter().rfold(Extended::ZERO, |sum, &term| sum * x + term)
    }

    pub fn at_complex(&self, z: Complex) -> Complex {
        self.coefficients().iter().rfold(Complex::ZERO, |sum, &term| sum * z + Complex::real(term))
    }

    /// The sum of the sizes of the terms at distance `radius` from zero.
    pub fn size_at(&self, radius: f64) -> f64 {
        self.coefficients().iter().rfold(0.0, |sum, &term| sum * radius + size(term))
    }

    /// A bound on half the size of the largest root. The leading coefficient must not vanish.
    pub fn root_scale(&self) -> f64 {
        let n = self.degree;
        let scale = |k: usize| libm::pow(size(self.terms[n - k] / self.terms[n]), 1.0 / k as f64);
        (1..=n).map(scale).fold(0.0, f64::max)
    }

    /// The roots, in the first `degree` places, by Aberth's iteration.
    pub fn roots(&self) -> [Complex; MAX_STAGES] {
        const SWEEPS: usize = 300;
        let mut roots = [Complex::ZERO; MAX_STAGES];
        let zeros = self.terms[..self.degree].iter().take_while(|term| term.high() == 0.0).count();
        let rest = Self::from_fn(self.degree - zeros, |k| self.terms[k + zeros]);
        let (n, slope) = (rest.degree, rest.derivative());
        let radius = libm::pow(size(rest.terms[0] / rest.terms[n]), 1.0 / n as f64);
        for (k, root) in roots[..n].iter_mut().enumerate() {
            // The offset breaks the symmetry that would keep a pair off the real axis.
            let (sin, cos) = libm::sincos(0.4 + core::f64::consts::TAU * k as f64 / n as f64);
            *root = Complex::new(radius * cos, radius * sin);
        }
        let mut settled = [false; MAX_STAGES];
        for k in (0..n).cycle().take(SWEEPS * n) {
            if settled[k] {
                continue;
            }
            let (root, value) = (roots[k], rest.at_complex(roots[k]));
            settled[k] = value.size() <= 1e-30 * rest.size_at(root.size());
            let others = (0..n).filter(|&j| j != k);
            let repulsion = others.fold(Complex::ZERO, |sum, j| sum + value / (root - roots[j]));
            let step = value / (slope.at_complex(root) - repulsion);
            if step.size().is_finite() {
                roots[k] = root - step;
            }
        }
        roots
    }

    /// The root of the given multiplicity near `guess`, if the polynomial has one within `tolerance`.
    pub fn multiple_root(
        &self,
        guess: Complex,
        multiplicity: usize,
        tolerance: f64,
    ) -> Option<Complex> {
        // Measured against the other roots, a root at zero is found like any other.
        let radius = guess.size().max(0.01 * self.root_scale());
        let vanishes =
            |p: &Self, z, tolerance| p.at_complex(z).size() <= tolerance * p.size_at(radius);
        if !vanishes(self, guess, libm::sqrt(tolerance)) {
            return None;
        }
        let derivatives = || core::iter::successors(Some(*self), |p| Some(p.derivative()));
        let simple = derivatives().nth(multiplicity - 1)?;
        let slope = simple.derivative();
        let root = (0..6).fold(guess, |z, _| z - simple.at_complex(z) / slope.at_complex(z));
        derivatives().take(multiplicity).all(|p| vanishes(&p, root, tolerance)).then_some(root)
    }
}
