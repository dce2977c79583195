//! Linear and nonlinear stability.

use crate::complex::Complex;
use crate::matrix::{Matrix, Vector, size};
use crate::polynomial::Polynomial;
use crate::{Extended, Method};

/// The rational function R for which one step on x' = λx multiplies x by R(hλ).
#[derive(Clone, Copy, Debug)]
pub struct StabilityFunction {
    numerator: Polynomial,
    denominator: Polynomial,
    /// For each coefficient of the numerator, the total size of the terms that were summed for it.
    terms: Polynomial,
    tolerance: f64,
}

impl StabilityFunction {
    /// The real and imaginary parts of R(re + i im). They are not finite at a pole.
    pub fn at(&self, re: f64, im: f64) -> (f64, f64) {
        let z = Complex::new(re, im);
        let (p, q) = (&self.numerator, &self.denominator);
        let value = if z.size() <= 1.0 {
            p.at_complex(z) / q.at_complex(z)
        } else {
            // In powers of 1/z nothing overflows before the quotient does.
            let (degree, inverse) = (p.degree.max(q.degree), Complex::real(Extended::ONE) / z);
            p.reversed(degree).at_complex(inverse) / q.reversed(degree).at_complex(inverse)
        };
        (value.re.high(), value.im.high())
    }

    /// The limit of R(z) for large z, or `None` if R grows without bound.
    pub fn at_infinity(&self) -> Option<f64> {
        let degree = self.denominator.degree;
        let limit = self.numerator.terms[degree] / self.denominator.terms[degree];
        (self.numerator.degree <= degree).then_some(limit.high())
    }

    /// The coefficients of det(I - zA + z 1 b^T), by rising power.
    pub fn numerator(&self) -> impl Iterator<Item = f64> {
        self.numerator.coefficients().iter().map(|term| term.high())
    }

    /// The coefficients of det(I - zA), by rising power.
    pub fn denominator(&self) -> impl Iterator<Item = f64> {
        self.denominator.coefficients().iter().map(|term| term.high())
    }

    /// Whether |R| <= 1 on the left half-plane.
    pub fn is_a_stable(&self) -> bool {
        self.at_infinity().is_some()
            && self.is_bounded_on_imaginary_axis()
            && !self.has_pole_on_the_left()
    }

    /// Whether R is A-stable and vanishes at infinity.
    pub fn is_l_stable(&self) -> bool {
        self.numerator.degree < self.denominator.degree && self.is_a_stable()
    }

    fn has_pole_on_the_left(&self) -> bool {
        let roots = self.denominator.roots();
        let roots = &roots[..self.denominator.degree];
        roots.iter().filter(|root| root.re.high() <= 0.0).any(|&root| {
            // A stage that the result does not use leaves the same factor in the numerator.
            let multiplicity =
                roots.iter().filter(|&&other| (other - root).size() <= 1e-4 * root.size()).count();
            self.numerator.multiple_root(root, multiplicity, self.tolerance).is_none()
        })
    }

    /// Whether E(y^2) = |Q(iy)|^2 - |P(iy)|^2 is nowhere negative, for R = P/Q.
    fn is_bounded_on_imaginary_axis(&self) -> bool {
        let (p, q, degree) =
            (&self.numerator.terms, &self.denominator.terms, self.denominator.degree);
        let e = Polynomial::from_fn(degree, |k| {
            let pairs =
                || ((2 * k).saturating_sub(degree)..=degree.min(2 * k)).map(|i| (i, 2 * k - i));
            let sign = |j: usize| if (k + j).is_multiple_of(2) { 1.0 } else { -1.0 };
            let sum: Extended = pairs().map(|(i, j)| (q[i] * q[j] - p[i] * p[j]) * sign(j)).sum();
            let terms: f64 =
                pairs().map(|(i, j)| size(q[i] * q[j]) + size(self.terms.terms[i] * p[j])).sum();
            if size(sum) <= 2.0 * self.tolerance * terms { Extended::ZERO } else { sum }
        })
        .trimmed();
        let slope = e.derivative();
        let turning_points = slope.roots().map(|root| root.re);
        let dips = |&w: &Extended| {
            w.high() > 0.0 && e.at(w).high() < -self.tolerance * e.size_at(w.high())
        };
        e.terms[e.degree].high() >= 0.0 && !turning_points[..slope.degree].iter().any(dips)
    }
}

impl<const N: usize> Method<N> {
    /// The stability function. Coefficients that vanish within tolerance are exactly zero.
    pub fn stability_function(&self) -> StabilityFunction {
        let stages = self.stages();
        let denominator = self.determinant();
        // The numerator is the denominator times the series R(z) = 1 + Σ z^k b^T A^(k-1) 1.
        let mut series = Polynomial::from_fn(stages, |_| Extended::ONE);
        let mut series_sizes = series;
        let (mut power, mut sizes) = (Vector::ones(stages), Vector::<N>::ones(stages));
        let grown = |v: &Vector<N>| Vector::from_fn(stages, |i| self.a.row(i).dot_size(v).into());
        // Row m holds |A| |A^m 1|.
        let mut touched = Matrix::<N>::zero(stages);
        for k in 1..=stages {
            // Where large entries cancel, an error in one factor does far less than the sizes suggest.
            let (mut left, mut felt) = (self.b, self.b.dot_size(&power));
            for m in (0..k - 1).rev() {
                felt += left.dot_size(&touched.row(m));
                left = self.a.apply_left(&left);
            }
            series.terms[k] = self.b.dot(&power);
            series_sizes.terms[k] = self.b.dot_size(&sizes).min(felt).into();
            touched[k - 1] = grown(&power).entries;
            (power, sizes) = (self.a.apply(&power), grown(&sizes));
        }
        let absolute = Polynomial::from_fn(denominator.degree, |k| denominator.terms[k].abs());
        let (product, mut terms) =
            (denominator.product(&series, stages), absolute.product(&series_sizes, stages));
        for (term, &scale) in terms.terms.iter_mut().zip(absolute.coefficients()) {
            // With many stages these sums overstate the error, and would erase real coefficients.
            *term = term.min(scale / libm::sqrt(self.tolerance));
        }
        let vanishes = |k: usize| size(product.terms[k]) <= self.tolerance * size(terms.terms[k]);
        let numerator = Polynomial::from_fn(stages, |k| {
            if vanishes(k) { Extended::ZERO } else { product.terms[k] }
        });
        StabilityFunction {
            numerator: numerator.trimmed(),
            denominator,
            terms,
            tolerance: self.tolerance,
        }
    }

    /// Whether b >= 0 and the matrix of b_i a_ij + b_j a_ji - b_i b_j is positive semidefinite.
    pub fn is_algebraically_stable(&self) -> bool {
        let margin = self.tolerance * self.a.norm().max(1.0);
        let mut matrix = self.quadratic_defect().shifted(margin.into());
        let definite = (0..self.stages()).all(|k| {
            let (row, pivot) = (matrix.row(k), matrix[k][k]);
            matrix.add_outer(&row.scaled(-Extended::ONE / pivot), &row);
            pivot.high() > 0.0
        });
        definite && self.b.iter().all(|weight| weight.high() >= -self.tolerance)
    }

    /// Whether b_i a_ij + b_j a_ji = b_i b_j, so that quadratic invariants are conserved.
    pub fn is_symplectic(&self) -> bool {
        self.quadratic_defect().norm() <= self.tolerance * self.a.norm().max(1.0)
    }

    fn quadratic_defect(&self) -> Matrix<N> {
        let (a, b) = (&self.a, &self.b);
        Matrix::from_fn(self.stages(), |i, j| b[i] * a[i][j] + b[j] * a[j][i] - b[i] * b[j])
    }

    /// det(I - zA), block by block so that explicit stages do not raise the degree.
    fn determinant(&self) -> Polynomial {
        self.blocks().fold(Polynomial::constant(Extended::ONE), |product, stages| {
            let block = self.block(stages);
            let mut factor = Polynomial::characteristic(&block).reversed(block.len);
            if block.inverse_within(self.tolerance).is_none() {
                let noise = |k: usize| self.tolerance * libm::pow(block.norm(), k as f64);
                let degree =
                    (0..block.len).rfind(|&k| size(factor.terms[k]) > noise(k)).unwrap_or(0);
                factor = Polynomial::from_fn(degree, |k| factor.terms[k]);
            }
            product.product(&factor, product.degree + factor.degree)
        })
    }
}
