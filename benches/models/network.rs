use collocate::{Ode, Scalar};
use collocate_problems::{AnalyticJacobian, Problem};

use super::uniform;

const SPECIES: usize = 74;

/// So many molecules turn into as many others.
#[derive(Clone, Copy)]
struct Reaction<const ORDER: usize> {
    from: [usize; ORDER],
    to: [usize; ORDER],
    rate: f64,
}

/// Reactions between random species, with rates from 1e-4 to 1e4.
const fn reactions<const ORDER: usize, const COUNT: usize>(
    mut seed: u64,
) -> [Reaction<ORDER>; COUNT] {
    const DECADES: [f64; 8] = [1e-4, 1e-3, 1e-2, 1e-1, 1.0, 1e1, 1e2, 1e3];
    let mut all = [Reaction { from: [0; ORDER], to: [0; ORDER], rate: 0.0 }; COUNT];
    let mut k = 0;
    while k < COUNT * ORDER {
        let reaction = &mut all[k / ORDER];
        reaction.from[k % ORDER] = (uniform(&mut seed) * SPECIES as f64) as usize;
        reaction.to[k % ORDER] = (uniform(&mut seed) * SPECIES as f64) as usize;
        reaction.rate =
            DECADES[(uniform(&mut seed) * 8.0) as usize] * (1.0 + 9.0 * uniform(&mut seed));
        k += 1;
    }
    all
}

static FIRST_ORDER: [Reaction<1>; 100] = reactions(1);
static SECOND_ORDER: [Reaction<2>; 200] = reactions(2);

/// A network of 74 species and 300 reactions with mass-action rates, generated from a seed.
#[derive(Clone, Copy, Default)]
pub struct Network;

impl<const ORDER: usize> Reaction<ORDER> {
    /// Visits each species with its share of the `flux`.
    #[inline]
    fn spread<T: Scalar>(&self, flux: T, mut add: impl FnMut(usize, T)) {
        self.from.iter().for_each(|&i| add(i, -flux));
        self.to.iter().for_each(|&i| add(i, flux));
    }
}

impl Ode<SPECIES> for Network {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T; SPECIES]) -> [T; SPECIES] {
        let mut rates = [T::from(0.0); SPECIES];
        for reaction @ &Reaction { from: [a], rate, .. } in &FIRST_ORDER {
            reaction.spread(rate * x[a], |i, flux| rates[i] += flux);
        }
        for reaction @ &Reaction { from: [a, b], rate, .. } in &SECOND_ORDER {
            reaction.spread(rate * x[a] * x[b], |i, flux| rates[i] += flux);
        }
        rates
    }
}

impl Problem<SPECIES> for Network {
    const NAME: &'static str = "NETWORK";
    const START: [f64; SPECIES] = {
        let (mut start, mut seed, mut i) = ([0.0; SPECIES], 3, 0);
        while i < SPECIES {
            start[i] = uniform(&mut seed);
            i += 1;
        }
        start
    };
    const END_TIME: f64 = 10.0;

    fn atol(rtol: f64) -> f64 {
        1e-4 * rtol
    }
}

impl AnalyticJacobian<SPECIES> for Network {
    fn analytic_jacobian(&self, _t: f64, x: &[f64; SPECIES]) -> [[f64; SPECIES]; SPECIES] {
        let mut rows = [[0.0; SPECIES]; SPECIES];
        for reaction @ &Reaction { from: [a], rate, .. } in &FIRST_ORDER {
            reaction.spread(rate, |i, slope| rows[i][a] += slope);
        }
        for reaction @ &Reaction { from: [a, b], rate, .. } in &SECOND_ORDER {
            reaction.spread(rate * x[b], |i, slope| rows[i][a] += slope);
            reaction.spread(rate * x[a], |i, slope| rows[i][b] += slope);
        }
        rows
    }
}
