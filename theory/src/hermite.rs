//! The poles of a Hermite method's stability function, in which its step equations decouple.
//!
//! For x' = λx and z = hλ the unknowns Y obey Y = K + z A Y. The matrix I - zA is singular at the
//! roots of the Padé denominator D, so with one Jacobian a correction takes a solve with
//! I - hJ/zₖ for each conjugate pair zₖ, and no power of J.

use core::array;

use crate::Extended;
use crate::complex::Complex;
use crate::matrix::{Matrix, whole};
use crate::polynomial::Polynomial;

/// The most unknowns of a Hermite method, which has p + 2.
pub const HERMITE_TERMS: usize = 12;

/// A root closer than this to the real axis is real.
const REAL_AXIS: f64 = 1e-3;
const ONE: Complex = Complex::real(Extended::ONE);

type Numbers = [Complex; HERMITE_TERMS];
/// The real parts of some numbers, and their imaginary parts.
type Parts = [[f64; HERMITE_TERMS]; 2];

/// A real pole, or one of a conjugate pair, which then stands for both.
///
/// These constants only steer the iteration and the damping, so `f64` is enough for every real type.
#[derive(Clone, Copy, Debug, Default)]
pub struct HermitePole {
    /// 1/zₖ, like the rows below as real and imaginary part.
    pub inverse: [f64; 2],
    /// Takes the unknowns to this pole's system.
    pub into: Parts,
    /// Takes its solution back.
    pub back: Parts,
    /// Its part in the damping of each Taylor coefficient, at the start and at the end.
    pub damping: [Parts; 2],
}

/// The poles of the method with p derivatives.
#[derive(Clone, Copy, Debug)]
pub struct HermitePoles {
    /// The first (p + 3)/2 count, by rising imaginary part.
    pub poles: [HermitePole; HERMITE_TERMS / 2],
    /// The part of the damping that needs no solve.
    pub damping: Parts,
}

impl HermitePoles {
    /// `None` if `p` is too large.
    pub fn new(p: usize) -> Option<Self> {
        let m = Some(p + 2).filter(|&m| m <= HERMITE_TERMS)?;
        let term = |j: usize| {
            (0..j)
                .fold(Extended::ONE, |term, i| -term * whole(m - i) / whole((2 * m - i) * (i + 1)))
        };
        let denominator = Polynomial::from_fn(m, term);
        let mut roots = denominator.roots();
        let roots = &mut roots[..m];
        roots.sort_unstable_by(|a, b| a.im.high().total_cmp(&b.im.high()));

        // The conjugates are at the other end, so the columns are real and imaginary parts.
        let vectors: [Numbers; HERMITE_TERMS] =
            array::from_fn(|k| eigenvector(m, roots[k.min(m - 1)]));
        let basis = |r: usize, k: usize| {
            if k >= m / 2 { vectors[k][r].re } else { vectors[m - 1 - k][r].im }
        };
        let duals = Matrix::<HERMITE_TERMS>::from_fn(m, basis).inverse()?;

        let mut poles = [HermitePole::default(); HERMITE_TERMS / 2];
        for (pole, k) in poles.iter_mut().zip(m / 2..m) {
            let is_pair = roots[k].im.high() > REAL_AXIS;
            let copies = Complex::new(if is_pair { 2.0 } else { 1.0 }, 0.0);
            let dual = |r: usize| Complex {
                re: duals[k][r],
                im: if is_pair { -duals[m - 1 - k][r] } else { Extended::ZERO },
            };
            let (residues, inverse) = (damping_residues(k, roots, &denominator), ONE / roots[k]);
            let damping = |side: usize, r: usize| {
                (0..=p).fold(Complex::ZERO, |sum, j| {
                    sum + residues[j] * Complex::new(node_term(p, side, j, r), 0.0)
                })
            };
            *pole = HermitePole {
                inverse: [inverse.re.high(), inverse.im.high()],
                into: parts(m, |r| dual(r) / copies),
                back: parts(m, |r| vectors[k][r] * copies),
                damping: [0, 1].map(|side| parts(m, |r| damping(side, r) * copies)),
            };
        }
        let damping = [0, 1]
            .map(|side| array::from_fn(|r| if r < m { node_term(p, side, 0, r) } else { 0.0 }));
        Some(Self { poles, damping })
    }
}

fn parts(m: usize, number: impl Fn(usize) -> Complex) -> Parts {
    let numbers: Numbers = array::from_fn(|r| if r < m { number(r) } else { Complex::ZERO });
    [numbers.map(|z| z.re.high()), numbers.map(|z| z.im.high())]
}

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |value, i| value * (n as f64 - i as f64) / (i + 1) as f64)
}

/// The null vector of I - zA: the midpoint, then the Taylor coefficients zʳ/r! at the end.
///
/// The midpoint is that of the polynomial that has those coefficients at its end, and zeros at its start.
fn eigenvector(m: usize, z: Complex) -> Numbers {
    let (mut vector, mut term) = ([Complex::ZERO; HERMITE_TERMS], ONE);
    let half = |power: usize| libm::scalbn(1.0, -(power as i32));
    for r in 0..m {
        let weight: f64 = (0..m - r).map(|k| binomial(m - 1 + k, k) * half(m + r + k)).sum();
        vector[0] = vector[0] + term * Complex::new(if r % 2 == 0 { weight } else { -weight }, 0.0);
        if r + 1 < m {
            vector[r + 1] = term;
        }
        term = term * z / Complex::real(whole(r + 1));
    }
    vector
}

/// The weight of 1/(1 - z/zₖ) in each φⱼ(z) = z⁻ʲ (the terms of D from degree j + 2 on) / D.
///
/// A stiff transient ε enters u as c Σ ω⁽ʲ⁾(θ) z⁻ʲ, where c is the leading coefficient of u, of
/// size z^(p+1) ε, and ω = θ^(p+1) (θ - 1/2) (θ - 1)^(p+1). Subtracting Σ ω⁽ʲ⁾ φⱼ c over j ≤ p
/// leaves O(ε) of it, keeps both end values, and on a smooth solution changes u by O(h^(2p+5)).
fn damping_residues(k: usize, roots: &[Complex], denominator: &Polynomial) -> Numbers {
    let (z, m) = (roots[k], roots.len());
    let others = (0..m).filter(|&l| l != k).fold(ONE, |product, l| product * (ONE - z / roots[l]));
    let tail = |first: usize| {
        denominator
            .coefficients()
            .iter()
            .skip(first)
            .rfold(Complex::ZERO, |sum, &term| sum * z + Complex::real(term))
    };
    let scale = z * z / others;
    array::from_fn(|j| tail(j + 2) * scale)
}

/// Taylor coefficient r of ω⁽ʲ⁾ at the start (side 0) or the end.
fn node_term(p: usize, side: usize, j: usize, r: usize) -> f64 {
    let Some(l) = (j + r).checked_sub(p + 1) else { return 0.0 };
    let lower = if l == 0 { 0.0 } else { binomial(p + 1, l - 1) };
    let term =
        (r + 1..=j + r).fold(binomial(p + 1, l) / 2.0 + lower, |term, factor| term * factor as f64);
    // ω is odd about the midpoint.
    if side == 0 && (j + r).is_multiple_of(2) { -term } else { term }
}
