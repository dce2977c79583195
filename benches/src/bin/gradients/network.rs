//! Stiff mass-action networks from a seed, and a least-squares loss on all their species.

use collocate::prelude::*;

/// The decades of the rate constants, from a reaction that takes five spans to one of a microsecond.
const DECADES: [f64; 2] = [-2.0, 6.0];
pub const SPAN: f64 = 20.0;

/// A → B, or A + B → C + D. A `lit` one follows a periodic light, so that the network never settles.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Reaction {
    from: [i32; 2],
    to: [i32; 2],
    order: i32,
    lit: i32,
}

pub struct Network {
    pub name: &'static str,
    pub reactions: Vec<Reaction>,
    pub rates: Vec<f64>,
    pub start: Vec<f64>,
}

/// SplitMix64, as numbers in [0, 1).
fn uniform(seed: &mut u64) -> f64 {
    *seed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (*seed ^ *seed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ bits >> 31) >> 11) as f64 / (1_u64 << 53) as f64
}

impl Network {
    /// The first reactions form a ring, so that no species dies out. Half of the others are of order 2.
    pub fn new(name: &'static str, species: usize, count: usize) -> Self {
        let seed = &mut (count as u64);
        let mut reaction = |j: usize| {
            let [a, b, c, d] = [(); 4].map(|()| (uniform(seed) * species as f64) as i32);
            let ring = [j, (j + 1) % species].map(|i| i as i32);
            let ([a, c], order) = if j < species { (ring, 1) } else { ([a, c], 1 + j as i32 % 2) };
            Reaction { from: [a, b], to: [c, d], order, lit: i32::from(j.is_multiple_of(5)) }
        };
        let reactions = (0..count).map(&mut reaction).collect();
        let rates =
            (0..count).map(|_| 10_f64.powf(DECADES[0] + (DECADES[1] - DECADES[0]) * uniform(seed)));
        let rates = rates.collect();
        Self { name, reactions, rates, start: (0..species).map(|_| 0.5 + uniform(seed)).collect() }
    }

    pub fn model(&self) -> LargeParametric<&Self> {
        LargeParametric::new(self, self.rates.as_slice())
    }

    /// One measurement of every species at so many even times: the solution, with errors of up to 20%.
    pub fn data(&self, span: f64, count: u32) -> Result<Data, collocate::Error> {
        let times: Vec<f64> = (1..=count).map(|k| span * f64::from(k) / f64::from(count)).collect();
        let mut solver =
            Solver::large_ode(self.model(), 0.0, &self.start, Sparsity::traced()).build()?;
        let (mut measured, seed) = (Vec::new(), &mut 0);
        for sample in solver.sample_at(span, times.iter().copied()) {
            measured.extend(sample?.1.iter().map(|x| x * (0.8 + 0.4 * uniform(seed))));
        }
        Ok(Data { times, measured })
    }
}

impl LargeParametricOde for Network {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], p: impl Fn(usize) -> T, out: &mut [T]) {
        let light = 1.0 + 0.5 * t.sin();
        for (j, reaction) in self.reactions.iter().enumerate() {
            let ([a, b], [c, d]) =
                (reaction.from.map(|i| i as usize), reaction.to.map(|i| i as usize));
            let mut flow = if reaction.lit == 1 { p(j) * light } else { p(j) } * x[a];
            if reaction.order == 2 {
                flow *= x[b];
                out[b] -= flow;
                out[d] += flow;
            }
            out[a] -= flow;
            out[c] += flow;
        }
    }
}

pub struct Data {
    pub times: Vec<f64>,
    /// A row of the species for each time.
    pub measured: Vec<f64>,
}

impl Loss for Data {
    fn times(&self) -> &[f64] {
        &self.times
    }

    fn term<T: Scalar>(&self, index: usize, x: &[T], _p: impl Fn(usize) -> T) -> T {
        let errors =
            x.iter().zip(&self.measured[index * x.len()..]).map(|(&x, &measured)| x - measured);
        errors.map(|error| error * error).sum()
    }
}
