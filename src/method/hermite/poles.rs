//! The poles of the stability function, in which the step equations decouple.
//!
//! For x' = λx and z = hλ the unknowns Y obey Y = K + z A Y. The matrix I - zA is singular at the
//! roots of the Padé denominator D, so with one Jacobian a correction takes a solve with
//! I - hJ/zₖ for each conjugate pair zₖ, and no power of J. These constants only steer the
//! iteration and the damping, so `f64` is enough for every real type.

use super::coefficients::{BLANK, Weights, binomial, repeat, sign, weights};
use super::terms::{MOST_TERMS, Row};
use crate::scalar::Coefficient;

/// A real pole, or one of a conjugate pair, which then stands for both.
#[derive(Clone, Copy)]
pub struct Pole {
    /// 1/zₖ, like the rows below as real and imaginary part.
    pub inverse: [Coefficient; 2],
    /// Takes the unknowns to this pole's system.
    pub into: [Row; 2],
    /// Takes its solution back.
    pub back: [Row; 2],
    /// Its part in the damping of each Taylor coefficient, at the start and at the end.
    pub damping: [[Row; 2]; 2],
}

pub struct Poles {
    /// The first (p + 3)/2 count.
    pub poles: [Pole; MOST_TERMS / 2],
    /// The part of the damping that needs no solve.
    pub damping: [Row; 2],
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub const fn poles<const P: usize>() -> &'static Poles {
    const { &Poles::new(P, weights::<P>()) }
}

type Numbers = [Complex; MOST_TERMS];

impl Poles {
    const fn new(p: usize, weights: &Weights) -> Self {
        let (m, denominator) = (p + 2, pade_denominator(p + 2));
        let roots = roots(m, &denominator);
        let mut vectors = [[ZERO; MOST_TERMS]; MOST_TERMS];
        repeat!(k in 0, m => vectors[k] = eigenvector(m, roots[k], weights));
        let duals = dual_basis(m, vectors);

        let blank = [BLANK; 2];
        let pole = Pole { inverse: ONE.parts(), into: blank, back: blank, damping: [blank; 2] };
        let mut this = Self { poles: [pole; MOST_TERMS / 2], damping: blank };
        let mut count = 0;
        repeat!(k in 0, m => if roots[k].1 > -REAL_AXIS {
            let copies = if roots[k].1 > REAL_AXIS { 2.0 } else { 1.0 };
            let residues = damping_residues(p, k, &roots, &denominator);
            let pole = &mut this.poles[count];
            pole.inverse = ONE.over(roots[k]).parts();
            repeat!(r in 0, m => {
                duals[k][r].store(&mut pole.into, r);
                vectors[k][r].scaled(copies).store(&mut pole.back, r);
                repeat!(side in 0, 2 => {
                    let mut sum = ZERO;
                    repeat!(j in 0, p + 1 => sum = sum.plus(residues[j].scaled(node_term(p, side, j, r))));
                    sum.scaled(copies).store(&mut pole.damping[side], r);
                    this.damping[side][r] = Coefficient::new(node_term(p, side, 0, r));
                });
            });
            count += 1;
        });
        assert!(count == m.div_ceil(2));
        this
    }
}

/// A root closer than this to the real axis is real.
const REAL_AXIS: f64 = 1e-3;

/// The coefficients of D, of degree m.
const fn pade_denominator(m: usize) -> [f64; MOST_TERMS + 1] {
    let mut terms = [1.0; MOST_TERMS + 1];
    repeat!(j in 0, m => terms[j + 1] = -terms[j] * (m - j) as f64 / ((2 * m - j) * (j + 1)) as f64);
    terms
}

/// The terms of D from degree `first` on, over z^`first`.
const fn tail(m: usize, denominator: &[f64], first: usize, z: Complex) -> Complex {
    let mut sum = ZERO;
    repeat!(back in 0, m + 1 - first => sum = sum.times(z).plus(Complex(denominator[m - back], 0.0)));
    sum
}

/// The roots of D, by Weierstrass's iteration.
const fn roots(m: usize, denominator: &[f64]) -> Numbers {
    let mut roots = [ZERO; MOST_TERMS];
    repeat!(k in 0, m => roots[k] = Complex(m as f64 + 1.0, 2.0 * k as f64 + 1.1 - m as f64));
    repeat!(_pass in 0, 40 => repeat!(k in 0, m => {
        let mut slope = Complex(denominator[m], 0.0);
        repeat!(l in 0, m => if l != k { slope = slope.times(roots[k].minus(roots[l])) });
        roots[k] = roots[k].minus(tail(m, denominator, 0, roots[k]).over(slope));
    }));
    roots
}

/// The null vector of I - zA: the midpoint, then the Taylor coefficients zʳ/r! at the end.
const fn eigenvector(m: usize, z: Complex, weights: &Weights) -> Numbers {
    let (mut vector, mut rest, mut term) = ([ZERO; MOST_TERMS], ONE, ONE);
    repeat!(r in 1, m => {
        vector[r] = term;
        term = term.times(z).scaled(1.0 / r as f64);
        rest = rest.minus(term.scaled(weights.whole.end[r].to_f64()));
    });
    vector[0] = rest.over(z.scaled(weights.whole.end[0].to_f64()));
    vector
}

/// The rows whose products with `vectors` make the unit matrix, by Gauss-Jordan elimination.
const fn dual_basis(m: usize, vectors: [Numbers; MOST_TERMS]) -> [Numbers; MOST_TERMS] {
    let mut rows = [[[ZERO; MOST_TERMS]; 2]; MOST_TERMS];
    repeat!(i in 0, m => {
        repeat!(k in 0, m => rows[i][0][k] = vectors[k][i]);
        rows[i][1][i] = ONE;
    });
    repeat!(k in 0, m => {
        repeat!(i in k + 1, m => if rows[i][0][k].square() > rows[k][0][k].square() {
            rows.swap(i, k);
        });
        let pivot = rows[k];
        repeat!(i in 0, m => {
            let multiplier = rows[i][0][k];
            repeat!(half in 0, 2 => repeat!(j in 0, m => {
                let unit = pivot[half][j].over(pivot[0][k]);
                rows[i][half][j] = if i == k { unit } else { rows[i][half][j].minus(unit.times(multiplier)) };
            }));
        });
    });
    let mut duals = vectors;
    repeat!(k in 0, m => duals[k] = rows[k][1]);
    duals
}

/// The weight of 1/(1 - z/zₖ) in each φⱼ(z) = z⁻ʲ (the terms of D from degree j + 2 on) / D.
///
/// A stiff transient ε enters u as c Σ ω⁽ʲ⁾(θ) z⁻ʲ, where c is the leading coefficient of u, of
/// size z^(p+1) ε, and ω = θ^(p+1) (θ - 1/2) (θ - 1)^(p+1). Subtracting Σ ω⁽ʲ⁾ φⱼ c over j ≤ p
/// leaves O(ε) of it, keeps both end values, and on a smooth solution changes u by O(h^(2p+5)).
const fn damping_residues(p: usize, k: usize, roots: &Numbers, denominator: &[f64]) -> Numbers {
    let (z, mut others) = (roots[k], ONE);
    repeat!(l in 0, p + 2 => if l != k { others = others.times(ONE.minus(z.over(roots[l]))) });
    let mut residues = [ZERO; MOST_TERMS];
    repeat!(j in 0, p + 1 => {
        residues[j] = tail(p + 2, denominator, j + 2, z).times(z).times(z).over(others);
    });
    residues
}

/// Taylor coefficient r of ω⁽ʲ⁾ at the start (side 0) or the end.
const fn node_term(p: usize, side: usize, j: usize, r: usize) -> f64 {
    let Some(l) = (j + r).checked_sub(p + 1) else { return 0.0 };
    let lower = if l == 0 { 0 } else { binomial(p + 1, l - 1) };
    let mut term = (binomial(p + 1, l) + 2 * lower) as f64 / 2.0;
    repeat!(factor in r + 1, j + r + 1 => term *= factor as f64);
    // ω is odd about the midpoint.
    if side == 0 { term * sign(j + r + 1) as f64 } else { term }
}

#[derive(Clone, Copy)]
struct Complex(f64, f64);

const ZERO: Complex = Complex(0.0, 0.0);
const ONE: Complex = Complex(1.0, 0.0);

impl Complex {
    const fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
    const fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
    const fn scaled(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
    const fn times(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }
    const fn over(self, other: Self) -> Self {
        self.times(Self(other.0, -other.1)).scaled(1.0 / other.square())
    }
    const fn square(self) -> f64 {
        self.0 * self.0 + self.1 * self.1
    }
    const fn parts(self) -> [Coefficient; 2] {
        [Coefficient::new(self.0), Coefficient::new(self.1)]
    }
    const fn store(self, rows: &mut [Row; 2], index: usize) {
        [rows[0][index], rows[1][index]] = self.parts();
    }
}
