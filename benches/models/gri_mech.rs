//! GRI-Mech 3.0 (Smith et al., 1999), read from Cantera's copy when the suite is built.

use collocate::scalar::Dual;
use collocate::{Ode, Scalar};
use collocate_problems::{AnalyticJacobian, Problem};

// `SPECIES`, `THERMO`, `REACTIONS` and `MOLE_FRACTIONS`, from `scripts/mechanism.py`.
include!(env!("BENCH_MECHANISM"));

const UNKNOWNS: usize = SPECIES + 1;
const START_TEMPERATURE: f64 = 1500.0;
/// P/R at 1 atm, in kmol K/m³.
const ATMOSPHERE: f64 = 101325.0 / 8314.46261815324;
/// The concentration at the start, in kmol/m³.
const DENSITY: f64 = ATMOSPHERE / START_TEMPERATURE;

/// NASA's polynomials, below and above a temperature.
struct Thermo(f64, [[f64; 7]; 2]);

/// A Tᵇ exp(-E/RT), as A, b and E/R.
struct Arrhenius(f64, f64, f64);

struct Reaction {
    /// A species stands once for each molecule.
    from: &'static [usize],
    to: &'static [usize],
    reversible: bool,
    rate: Arrhenius,
    pressure: Pressure,
    /// The species whose efficiency as a third body is not 1, with the excess.
    bodies: &'static [(usize, f64)],
}

enum Pressure {
    Independent,
    ThreeBody,
    /// The rate at low pressure, and Troe's a, T₃, T₁ and T₂.
    Falloff(Arrhenius, Option<[f64; 4]>),
}

/// What depends on the temperature alone.
struct Gas<T> {
    temperature: T,
    log: T,
    inverse: T,
    /// For each species: u/RT, c_v/R, and exp(g/RT) over the standard concentration.
    energy: [T; SPECIES],
    capacity: [T; SPECIES],
    activity: [T; SPECIES],
}

impl<T: Scalar> Gas<T> {
    #[inline]
    fn at(t: T) -> Self {
        let (log, inverse, blank) = (t.ln(), t.recip(), [t; SPECIES]);
        let mut gas =
            Self { temperature: t, log, inverse, energy: blank, capacity: blank, activity: blank };
        for (k, Thermo(middle, ranges)) in THERMO.iter().enumerate() {
            let a = &ranges[usize::from(t > *middle)];
            let series = |[b, c, d, e]: [f64; 4]| {
                t * (a[1] * b + t * (a[2] * c + t * (a[3] * d + t * (a[4] * e))))
            };
            let enthalpy = a[0] + series([0.5, 1.0 / 3.0, 0.25, 0.2]) + a[5] * inverse;
            let entropy = a[0] * log + series([1.0, 0.5, 1.0 / 3.0, 0.25]) + a[6];
            (gas.energy[k], gas.capacity[k]) = (enthalpy - 1.0, series([1.0; 4]) + (a[0] - 1.0));
            gas.activity[k] = (enthalpy - entropy).exp() * t * (1.0 / ATMOSPHERE);
        }
        gas
    }

    #[inline]
    fn rate(&self, &Arrhenius(factor, power, activation): &Arrhenius) -> T {
        if power == 0.0 && activation == 0.0 {
            return T::from(factor);
        }
        factor * (power * self.log - activation * self.inverse).exp()
    }

    /// The forward and the reverse rate constant, among this concentration of third `bodies`.
    #[inline]
    fn constants(&self, reaction: &Reaction, bodies: T) -> [T; 2] {
        let mut forward = self.rate(&reaction.rate);
        match &reaction.pressure {
            Pressure::Independent => {}
            Pressure::ThreeBody => forward *= bodies,
            Pressure::Falloff(low, troe) => {
                let reduced = self.rate(low) * bodies / forward;
                forward *= reduced / (1.0 + reduced);
                if let Some(troe) = troe {
                    forward *= self.broadening(troe, reduced);
                }
            }
        }
        if !reaction.reversible {
            return [forward, T::from(0.0)];
        }
        let activity = |side: &[usize]| times(T::from(1.0), side, &self.activity);
        [forward, forward * activity(reaction.to) / activity(reaction.from)]
    }

    #[inline]
    fn broadening(&self, &[a, t3, t1, t2]: &[f64; 4], reduced: T) -> T {
        const DIGITS: f64 = std::f64::consts::LOG10_E;
        let decay = |scale: f64| (self.temperature * (-1.0 / scale)).exp();
        let centre = ((1.0 - a) * decay(t3) + a * decay(t1) + (-t2 * self.inverse).exp()).ln();
        let shifted = DIGITS * (reduced.ln() - 0.67 * centre) - 0.4;
        let ratio = shifted / (0.75 - 1.27 * DIGITS * centre - 0.14 * shifted);
        (centre / (1.0 + ratio * ratio)).exp()
    }

    /// Completes the `rates` of the scaled concentrations `x` by that of the temperature.
    #[inline]
    fn add_heating(&self, x: &[T; UNKNOWNS], rates: &mut [T; UNKNOWNS]) {
        rates[SPECIES] = -self.temperature * dot(&self.energy, rates) / dot(&self.capacity, x);
    }
}

#[inline]
fn times<T: Scalar>(factor: T, side: &[usize], values: &[T]) -> T {
    side.iter().fold(factor, |product, &k| product * values[k])
}

#[inline]
fn dot<T: Scalar>(a: &[T; SPECIES], b: &[T]) -> T {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

impl Reaction {
    #[inline]
    fn third_bodies<T: Scalar>(&self, total: T, concentrations: &[T]) -> T {
        self.bodies.iter().fold(total, |sum, &(k, excess)| sum + excess * concentrations[k])
    }

    /// Visits each species with its share of the `flux`.
    #[inline]
    fn spread<T: Scalar>(&self, flux: T, mut add: impl FnMut(usize, T)) {
        self.from.iter().for_each(|&k| add(k, -flux));
        self.to.iter().for_each(|&k| add(k, flux));
    }
}

/// The ignition of methane in air at constant volume, from 1500 K and 1 atm.
///
/// The state is the concentration of each species over the total at the start, then the temperature.
#[derive(Clone, Copy, Default)]
pub struct GriMech;

impl Ode<UNKNOWNS> for GriMech {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T; UNKNOWNS]) -> [T; UNKNOWNS] {
        let (gas, c) = (Gas::at(x[SPECIES]), x.map(|x| x * DENSITY));
        let (total, mut rates) = (c[..SPECIES].iter().copied().sum(), [T::from(0.0); UNKNOWNS]);
        for reaction in &REACTIONS {
            let [forward, reverse] = gas.constants(reaction, reaction.third_bodies(total, &c));
            let net = times(forward, reaction.from, &c) - times(reverse, reaction.to, &c);
            reaction.spread(net * (1.0 / DENSITY), |k, flux| rates[k] += flux);
        }
        gas.add_heating(x, &mut rates);
        rates
    }
}

impl Problem<UNKNOWNS> for GriMech {
    const NAME: &'static str = "GRI-MECH";
    const START: [f64; UNKNOWNS] = {
        let mut start = [START_TEMPERATURE; UNKNOWNS];
        start.split_at_mut(SPECIES).0.copy_from_slice(&MOLE_FRACTIONS);
        start
    };
    const END_TIME: f64 = 1.2e-3;

    fn atol(rtol: f64) -> f64 {
        1e-6 * rtol
    }
}

/// Assembled reaction by reaction. Each rate constant is taken once, with its derivatives by the
/// temperature and by the third bodies.
impl AnalyticJacobian<UNKNOWNS> for GriMech {
    fn analytic_jacobian(&self, _t: f64, x: &[f64; UNKNOWNS]) -> [[f64; UNKNOWNS]; UNKNOWNS] {
        let (gas, c) = (Gas::at(Dual::from_parts(x[SPECIES], [1.0, 0.0])), x.map(|x| x * DENSITY));
        let (total, mut rows) = (c[..SPECIES].iter().sum(), [[0.0; UNKNOWNS]; UNKNOWNS]);
        let (mut rates, mut by_total) = ([Dual::from(0.0); UNKNOWNS], [0.0; SPECIES]);
        for reaction in &REACTIONS {
            let bodies = Dual::from_parts(reaction.third_bodies(total, &c), [0.0, 1.0]);
            let ([forward, reverse], mut net) = (gas.constants(reaction, bodies), Dual::from(0.0));
            for (constant, side) in [(forward, reaction.from), (-reverse, reaction.to)] {
                net += constant * times(1.0, side, &c);
                for (place, &j) in side.iter().enumerate() {
                    let slope =
                        times(times(constant.value(), &side[..place], &c), &side[place + 1..], &c);
                    reaction.spread(slope, |k, slope| rows[k][j] += slope);
                }
            }
            reaction.spread(net * (1.0 / DENSITY), |k, flux| rates[k] += flux);
            reaction.spread(net.into_parts().1[1], |k, slope| {
                by_total[k] += slope;
                reaction.bodies.iter().for_each(|&(j, excess)| rows[k][j] += excess * slope);
            });
        }
        gas.add_heating(&x.map(Dual::from), &mut rates);
        let capacities = gas.capacity.map(Scalar::value);
        let (capacity, mut heating) = (dot(&capacities, x), [0.0; UNKNOWNS]);
        for (row, (shift, energy)) in rows.iter_mut().zip(by_total.into_iter().zip(gas.energy)) {
            for (entry, sum) in row[..SPECIES].iter_mut().zip(&mut heating) {
                *entry += shift;
                *sum -= x[SPECIES] * energy.value() * *entry;
            }
        }
        for (j, own) in capacities.into_iter().enumerate() {
            rows[SPECIES][j] = (heating[j] - rates[SPECIES].value() * own) / capacity;
        }
        rows.iter_mut().zip(rates).for_each(|(row, rate)| row[SPECIES] = rate.into_parts().1[0]);
        rows
    }
}
