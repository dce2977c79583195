//! The weights of the method, computed in exact fractions at compile time.

use super::terms::{MOST_TERMS, Row, Terms};
use crate::scalar::{Coefficient, Lanes, Real};

/// A `for` loop over a range, which a `const fn` cannot have.
macro_rules! repeat {
    ($index:ident in $from:expr, $to:expr => $body:expr) => {{
        let mut $index = $from;
        while $index < $to {
            $body;
            $index += 1;
        }
    }};
}
pub(super) use repeat;

pub const BLANK: Row = [Coefficient::ZERO; MOST_TERMS];

/// The integral of the right side from the start of the step to some share of it.
pub struct Quadrature {
    /// The weights of the Taylor coefficients 1 to p + 1 at the start.
    pub start: Row,
    /// The weight of h g at the midpoint, then those of the coefficients 1 to p + 1 at the end.
    pub end: Row,
}

pub struct Weights {
    pub half: Quadrature,
    pub whole: Quadrature,
    /// `whole` less twice `half`, in which the midpoint drops out, over its last weight.
    pub last_term: Quadrature,
    /// The reciprocal of that last weight.
    pub last_term_scale: Coefficient,
    /// The result less that of the formula without the midpoint, per leading coefficient of u.
    pub embedded: Coefficient,
    /// The series of (1 - θ)^-(p+2), which the two-point Hermite basis is made of.
    pub basis: Row,
    /// Coefficient p + 2 + k of u about its end, from the Taylor coefficients at each end.
    pub upper: [[Row; 2]; MOST_TERMS],
    /// Coefficient r about θ = 1, from the lower and the upper half of those about θ = 0.
    pub shift: [[Row; 2]; MOST_TERMS],
    /// The value at θ = 1/2, from the same.
    pub halfway: [Row; 2],
}

#[inline]
pub const fn weights<const P: usize>() -> &'static Weights {
    const { &Weights::new(P) }
}

impl<V: Copy, const P: usize> Terms<V, P> {
    /// What h g at the midpoint, and the coefficients 1 to p + 1 at the end, add to the unknowns.
    #[inline]
    pub fn implied_unknowns<R: Real>(self) -> Self
    where
        V: Lanes<R>,
    {
        Self::from_fn(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| match k {
                0 => self.dot(&weights::<P>().half.end, 0),
                1 => self.dot(&weights::<P>().whole.end, 0),
                _ => self[k - 1],
            },
        )
    }
}

impl Weights {
    const fn new(p: usize) -> Self {
        let (m, [half, whole]) = (p + 2, quadratures(p));
        let mut difference = whole;
        repeat!(side in 0, 2 => repeat!(k in 0, m => {
            difference[side][k] = whole[side][k].plus(half[side][k].scaled(-2, 1));
        }));
        let Fraction(top, bottom) = difference[1][p + 1];
        let mut this = Self {
            half: Quadrature::rounded(&half, 1, 1),
            whole: Quadrature::rounded(&whole, 1, 1),
            last_term: Quadrature::rounded(&difference, bottom, top),
            last_term_scale: Coefficient::ratio(bottom, top),
            embedded: Coefficient::ratio(1, binomial(2 * p + 2, p + 1)),
            basis: BLANK,
            upper: [[BLANK; 2]; MOST_TERMS],
            shift: [[BLANK; 2]; MOST_TERMS],
            halfway: [BLANK; 2],
        };
        repeat!(k in 0, m => {
            this.basis[k] = whole_number(binomial(m - 1 + k, k));
            repeat!(side in 0, 2 => {
                this.halfway[side][k] = Coefficient::new(1.0 / (1 << (side * m + k)) as f64);
                repeat!(j in 0, m => {
                    this.upper[k][side][j] = whole_number(upper_weight(m, k, side, j));
                    this.shift[k][side][j] = whole_number(binomial(side * m + j, k));
                });
            });
        });
        this
    }
}

impl Quadrature {
    const fn rounded(exact: &Exact, top: i128, bottom: i128) -> Self {
        let mut rows = [BLANK; 2];
        repeat!(side in 0, 2 => repeat!(k in 0, MOST_TERMS => {
            let Fraction(top, bottom) = exact[side][k].scaled(top, bottom);
            rows[side][k] = Coefficient::ratio(top, bottom);
        }));
        Self { start: rows[0], end: rows[1] }
    }
}

/// A [`Quadrature`] before rounding.
type Exact = [[Fraction; MOST_TERMS]; 2];

/// Formulas (3a) to (3d) of the paper, with weight r multiplied by (r + 1)!.
const fn quadratures(p: usize) -> [Exact; 2] {
    let [mut half, mut whole] = [[[Fraction(0, 1); MOST_TERMS]; 2]; 2];
    let mut moments = half;
    repeat!(n in 0, p + 1 => repeat!(l in 0, n + 1 => repeat!(j in 0, p + 2 => {
        let term = Fraction(binomial(n, l) * binomial(p + 1, j), (l + j + 2) as i128);
        moments[0][n] = moments[0][n].plus(term.scaled(sign(l), 1));
        moments[1][n] = moments[1][n].plus(term.scaled(sign(j), 1));
    })));
    repeat!(r in 0, p + 1 => {
        let (mut partial, mut start, mut end) = (Fraction(0, 1), Fraction(0, 1), Fraction(0, 1));
        repeat!(i in 0, p - r + 1 => {
            partial = partial.plus(Fraction(binomial(p + i, i), 1 << i));
            start = start.plus(moments[0][i + r].scaled(partial.0, partial.1));
            end = end.plus(moments[1][i + r].scaled(partial.0, partial.1));
        });
        half[0][r + 1] = start.scaled(r as i128 + 1, 1 << (p + r + 2));
        half[1][r + 1] = end.scaled(sign(r + 1) * (r as i128 + 1), 1 << (p + r + 2));
        whole[0][r + 1] = half[0][r + 1].plus(half[1][r + 1].scaled(sign(r), 1));
        whole[1][r + 1] = whole[0][r + 1].scaled(sign(r), 1);
    });
    whole[1][0] = Fraction(1 << (2 * p + 2), (2 * p as i128 + 3) * binomial(2 * p + 2, p + 1));
    half[1][0] = whole[1][0].scaled(1, 2);
    [half, whole]
}

/// The coefficient of (θ - 1)^(m + k) in the basis polynomial of Taylor coefficient j at one end.
const fn upper_weight(m: usize, k: usize, side: usize, j: usize) -> i128 {
    let mut sum = 0;
    repeat!(l in 0, m - j => {
        let term =
            if side == 0 { sign(m) * binomial(j + l, k) } else { sign(l) * binomial(m, m + k - j - l) };
        sum += binomial(m - 1 + l, l) * term;
    });
    sum
}

pub const fn binomial(n: usize, k: usize) -> i128 {
    if k > n {
        return 0;
    }
    let mut value = 1;
    repeat!(i in 0, k => value = value * (n - i) as i128 / (i + 1) as i128);
    value
}

/// (-1)^`power`.
pub const fn sign(power: usize) -> i128 {
    if power.is_multiple_of(2) { 1 } else { -1 }
}

const fn whole_number(value: i128) -> Coefficient {
    Coefficient::new(value as f64)
}

/// A numerator and a denominator. An overflow stops the compilation.
#[derive(Clone, Copy)]
struct Fraction(i128, i128);

impl Fraction {
    const fn reduced(top: i128, bottom: i128) -> Self {
        let (mut divisor, mut rest) = (bottom, top);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Self(top / divisor, bottom / divisor)
    }

    const fn plus(self, other: Self) -> Self {
        let Self(mine, theirs) = Self::reduced(self.1, other.1);
        let top = self.0.strict_mul(theirs).strict_add(other.0.strict_mul(mine));
        Self::reduced(top, self.1.strict_mul(theirs))
    }

    const fn scaled(self, top: i128, bottom: i128) -> Self {
        Self::reduced(self.0.strict_mul(top), self.1.strict_mul(bottom))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paper's weight of derivative r.
    fn printed(weight: Fraction, r: usize) -> (i128, i128) {
        let Fraction(top, bottom) = weight.scaled(1, (1..=r as i128 + 1).product());
        (top * bottom.signum(), bottom.abs())
    }

    #[test]
    fn match_the_published_fractions() {
        type List = &'static [(i128, i128)];
        #[rustfmt::skip]
        let tables: [(List, List, (i128, i128), List); 4] = [
            (&[(5, 24)], &[(-1, 24)], (1, 3), &[(1, 6)]),
            (&[(131, 480), (23, 960)], &[(-19, 480), (7, 960)], (4, 15), &[(7, 30), (1, 60)]),
            (&[(689, 2240), (169, 4480), (17, 8960)], &[(-81, 2240), (41, 4480), (-19, 26880)],
                (8, 35), &[(19, 70), (1, 35), (1, 840)]),
            (&[(53231, 161280), (15151, 322560), (373, 107520), (443, 3870720)],
                &[(-5359, 161280), (3119, 322560), (-39, 35840), (187, 3870720)],
                (64, 315), &[(187, 630), (47, 1260), (1, 420), (1, 15120)]),
        ];
        for (p, (a1, a3, a2, b1)) in tables.into_iter().enumerate() {
            let [half, whole] = quadratures(p);
            assert_eq!(printed(half[1][0], 0), a2);
            for r in 0..=p {
                let ours = [half[0], half[1], whole[0]].map(|row| printed(row[r + 1], r));
                assert_eq!(ours, [a1[r], a3[r], b1[r]], "p = {p}, r = {r}");
            }
        }
        for (p, a1) in [(4, (245621, 709632)), (5, (4407875, 12300288)), (6, (19402841, 52715520))]
        {
            assert_eq!(printed(quadratures(p)[0][0][1], 0), a1);
        }
    }

    #[test]
    fn integrate_powers_exactly() {
        for p in 0..MOST_TERMS - 1 {
            for (rule, halvings, degree) in [(0, 1, 2 * p + 3), (1, 0, 2 * p + 4)] {
                let [start, end] = quadratures(p)[rule];
                for power in 1..=degree {
                    let mut sum = end[0].scaled(power as i128, 1 << (power - 1));
                    for k in 1..p + 2 {
                        sum = sum.plus(start[k].scaled(i128::from(k == power), 1));
                        sum = sum.plus(end[k].scaled(binomial(power, k), 1));
                    }
                    assert_eq!(sum.0 << (halvings * power), sum.1, "p = {p}, θ^{power}");
                }
            }
        }
    }
}
