//! The real similarity transform that decouples the stages of an irreducible block.

use crate::Extended;
use crate::complex::Complex;
use crate::matrix::{Matrix, Vector, size};
use crate::polynomial::Polynomial;

/// Eigenvectors with a larger condition number give way to a triangular form.
const CONDITION_LIMIT: f64 = 2e4;

/// `matrix = transform * modal * transform_inverse`.
pub(crate) struct ModalForm<const N: usize> {
    pub transform: Matrix<N>,
    pub transform_inverse: Matrix<N>,
    pub modal: Matrix<N>,
    /// Real ones first, then each pair with its positive imaginary part first.
    pub eigenvalues: [Complex; N],
    /// Whether `modal` has entries below its diagonal blocks.
    pub coupled: bool,
}

impl<const N: usize> ModalForm<N> {
    /// The simplest form that reproduces `matrix`, whose entries are known to `tolerance`.
    pub fn of(matrix: &Matrix<N>, tolerance: f64) -> Option<Self> {
        if matrix.len == 1 {
            let eigenvalues = [Complex::real(matrix[0][0]); N];
            return Self::verified(matrix, Matrix::identity(1), eigenvalues, false, f64::INFINITY);
        }
        // Rounding splits a multiple eigenvalue. Try it whole, then as the entries have it.
        [tolerance, 1e-28].into_iter().find_map(|merging| {
            let eigenvalues = eigenvalues(matrix, merging);
            let allowed = (10.0 * merging).clamp(1e-20, 1e-9) * matrix.norm();
            let form = |transform, coupled| {
                Self::verified(matrix, transform, eigenvalues, coupled, allowed)
            };
            form(eigenvectors(matrix, &eigenvalues), false)
                .filter(|form| {
                    form.transform.norm() * form.transform_inverse.norm() <= CONDITION_LIMIT
                })
                .or_else(|| form(schur_vectors(matrix, &eigenvalues), true))
        })
    }

    /// Puts exact zeros and eigenvalues in the transformed matrix, unless that changes it by more than `allowed`.
    fn verified(
        matrix: &Matrix<N>,
        transform: Matrix<N>,
        eigenvalues: [Complex; N],
        coupled: bool,
        allowed: f64,
    ) -> Option<Self> {
        let transform_inverse = transform.inverse()?;
        let image = matrix.product(&transform);
        let computed = transform_inverse.product(&image);
        let modal = Matrix::from_fn(matrix.len, |i, j| match eigenvalues[i] {
            Complex { re, .. } if j == i => re,
            Complex { im, .. }
                if (im.high() > 0.0 && j == i + 1) || (im.high() < 0.0 && j + 1 == i) =>
            {
                -im
            }
            _ if coupled && j < i => computed[i][j],
            _ => Extended::ZERO,
        });
        let error = image.plus(-1.0, &transform.product(&modal)).norm();
        (error <= allowed).then_some(Self {
            transform,
            transform_inverse,
            modal,
            eigenvalues,
            coupled,
        })
    }
}

/// The eigenvalues in the order of [`ModalForm`], with clusters merged where `tolerance` allows.
fn eigenvalues<const N: usize>(matrix: &Matrix<N>, tolerance: f64) -> [Complex; N] {
    let (n, polynomial) = (matrix.len, Polynomial::characteristic(matrix));
    let mut roots = polynomial.roots();
    let mut start = 0;
    while start < n {
        let (first, rest) = (roots[start], &mut roots[start..n]);
        rest.sort_unstable_by(|&p, &q| (p - first).size().total_cmp(&(q - first).size()));
        let cluster = (2..=rest.len()).rev().find_map(|count| {
            let mean = rest[..count].iter().fold(Complex::ZERO, |sum, &z| sum + z)
                / Complex::new(count as f64, 0.0);
            let root = polynomial.multiple_root(mean, count, tolerance)?;
            let reach = (rest[count - 1] - first).size() + 1e-12 * matrix.norm();
            let apart = rest.get(count).is_none_or(|&next| (next - root).size() > reach);
            (apart && (root - mean).size() <= reach).then_some((root, count))
        });
        let (root, count) = cluster.unwrap_or((first, 1));
        rest[..count].fill(root);
        start += count;
    }
    let noise = 1e-15 * matrix.norm();
    let roots = &mut roots[..n];
    roots.sort_unstable_by(|p, q| q.re.high().total_cmp(&p.re.high()));
    let real = roots.iter().filter(|z| size(z.im) <= noise).map(|z| Complex::real(z.re));
    let pairs =
        roots.iter().filter(|z| z.im.high() > noise).flat_map(|&z| [z, Complex { im: -z.im, ..z }]);
    let mut ordered = real.chain(pairs);
    let mut values: [Complex; N] =
        core::array::from_fn(|_| ordered.next().unwrap_or(Complex::ZERO));
    if values[n - 1].im.high() > 0.0 {
        // Round-off has left a root without its conjugate. The form will fail its check.
        values[n - 1].im = Extended::ZERO;
    }
    values
}

/// A real matrix whose null space is the invariant subspace of `value` and its conjugate.
fn annihilator<const N: usize>(matrix: &Matrix<N>, value: Complex) -> (Matrix<N>, usize) {
    let shifted = matrix.shifted(-value.re);
    if value.im.high() == 0.0 {
        (shifted, 1)
    } else {
        (shifted.product(&shifted).shifted(value.im * value.im), 2)
    }
}

/// Scales `x` and finds its partner, so that `matrix` acts on the two as [[α, -β], [β, α]].
fn rotation_basis<const N: usize>(
    matrix: &Matrix<N>,
    x: &Vector<N>,
    value: Complex,
) -> [Vector<N>; 2] {
    let y = matrix.apply(x).plus(-value.re, x).scaled(Extended::ONE / value.im);
    let scale = (Extended::from(2.0) / (x.dot(x) + y.dot(&y))).sqrt();
    [x.scaled(scale), y.scaled(scale)]
}

fn eigenvectors<const N: usize>(matrix: &Matrix<N>, values: &[Complex; N]) -> Matrix<N> {
    let mut vectors = Matrix::zero(matrix.len);
    for (k, &value) in values[..matrix.len].iter().enumerate().filter(|(_, z)| z.im.high() >= 0.0) {
        let copies =
            |end: usize| values[..end].iter().filter(|&&z| (z - value).size() == 0.0).count();
        let (singular, width) = annihilator(matrix, value);
        let x = singular.null_vector(width * copies(matrix.len), width * copies(k));
        if width == 1 {
            vectors.set_column(k, &x.scaled(Extended::ONE / x.length()));
        } else {
            let [x, y] = rotation_basis(matrix, &x, value);
            vectors.set_column(k, &x);
            vectors.set_column(k + 1, &y);
        }
    }
    vectors
}

/// A basis in which `matrix` is lower quasi-triangular, orthonormal except within pairs.
///
/// It is built from the last vector, an eigenvector, by deflating one eigenvalue or pair at a time.
fn schur_vectors<const N: usize>(matrix: &Matrix<N>, values: &[Complex; N]) -> Matrix<N> {
    let n = matrix.len;
    let (mut basis, mut work) = (Matrix::identity(n), *matrix);
    for k in (0..n).rev() {
        let leading = work.block(0..k + 1);
        let direction = if values[k].im.high() > 0.0 {
            // The image of the pair's other vector completes their plane.
            Vector::from_fn(k + 1, |i| work[i][k + 1])
        } else {
            let (singular, width) = annihilator(&leading, values[k]);
            singular.null_vector(width, 0)
        };
        let reflection = reflection_onto(&direction, n);
        basis = basis.product(&reflection);
        work = reflection.product(&work).product(&reflection);
    }
    for k in (0..n).filter(|&k| values[k].im.high() > 0.0) {
        let plane = [basis.column(k), basis.column(k + 1)];
        let local = rotation_basis(&work.block(k..k + 2), &Vector::unit(2, 0), values[k]);
        for (offset, vector) in local.iter().enumerate() {
            basis.set_column(k + offset, &plane[0].scaled(vector[0]).plus(vector[1], &plane[1]));
        }
    }
    basis
}

/// The reflection of `n` coordinates that turns the last axis of `direction` along it.
fn reflection_onto<const N: usize>(direction: &Vector<N>, n: usize) -> Matrix<N> {
    let last = direction.len() - 1;
    let mut normal = Vector::from_fn(n, |i| direction.entries[i]);
    normal[last] += direction.length() * direction[last].high().signum();
    let mut reflection = Matrix::identity(n);
    reflection.add_outer(&normal.scaled(Extended::from(-2.0) / normal.dot(&normal)), &normal);
    reflection
}
