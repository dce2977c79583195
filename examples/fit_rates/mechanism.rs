//! A mass-action model, read from lines such as `A + C -> D @ 0.5`.

use std::error::Error;

use collocate::prelude::*;

#[derive(Default)]
pub struct Mechanism {
    pub species: Vec<String>,
    /// The reactants and the products of each reaction.
    reactions: Vec<[Vec<usize>; 2]>,
    pub rates: Vec<f64>,
}

impl Mechanism {
    pub fn read(text: &str) -> Result<Self, Box<dyn Error>> {
        let mut mechanism = Self::default();
        for line in text.lines() {
            let (equation, rate) = line.split_once('@').ok_or("a reaction has no rate")?;
            let sides = equation.split_once("->").ok_or("a reaction has no arrow")?;
            let sides = [sides.0, sides.1]
                .map(|side| side.split('+').map(|name| mechanism.number(name.trim())).collect());
            mechanism.reactions.push(sides);
            mechanism.rates.push(rate.trim().parse()?);
        }
        Ok(mechanism)
    }

    fn number(&mut self, name: &str) -> usize {
        self.species.iter().position(|known| known == name).unwrap_or_else(|| {
            self.species.push(name.into());
            self.species.len() - 1
        })
    }
}

impl LargeParametricOde for Mechanism {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], rate: impl Fn(usize) -> T, out: &mut [T]) {
        for (j, [reactants, products]) in self.reactions.iter().enumerate() {
            let flow = reactants.iter().fold(rate(j), |flow, &i| flow * x[i]);
            reactants.iter().for_each(|&i| out[i] -= flow);
            products.iter().for_each(|&i| out[i] += flow);
        }
    }
}
