//! One member of the sweep: a cooled batch reactor with uncertain inputs. Put your own model here.

use std::panic::catch_unwind;

use collocate::prelude::*;

/// The last column is empty, unless the member has failed.
pub const HEADER: &str = "member,heat,rate,flow,half_time,temperature,error";

/// The concentration of the reactant, and the rise of the temperature.
struct Reactor {
    heat: f64,
    rate: f64,
    flow: f64,
}

impl Ode<2> for Reactor {
    fn rhs<T: Scalar>(&self, _t: T, &[c, rise]: &[T; 2]) -> [T; 2] {
        let reaction = self.rate * c * (rise / (1.0 + rise / 25.0)).exp();
        [-reaction, self.heat * reaction - 10.0 * self.flow.powf(0.8) * rise]
    }
}

impl Events<1> for Reactor {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T]) -> [T; 1] {
        [x[0] - 0.5]
    }
}

/// Standard normal numbers that depend on the member alone, and not on where it runs.
fn normals<const N: usize>(member: u64) -> [f64; N] {
    let mut seed = member << 32;
    // SplitMix64, and the transform of Box and Muller.
    let mut uniform = || {
        seed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (seed ^ seed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((bits ^ bits >> 31) >> 11) + 1) as f64 / (1_u64 << 53) as f64
    };
    [(); N].map(|()| (-2.0 * uniform().ln()).sqrt() * (std::f64::consts::TAU * uniform()).cos())
}

/// The time at which half of the reactant is gone, and the temperature then.
fn solve(reactor: Reactor) -> Result<[f64; 2], collocate::Error> {
    let mut solver = Solver::ode(reactor, 0.0, [1.0, 0.0]).events([Crossing::Falling]).build()?;
    solver.advance_to(1e3)?;
    Ok([solver.time(), solver.state()[1]])
}

/// The member's line of the table. A few draw a negative flow, for which the model is not defined.
pub fn row(member: u64) -> String {
    let [a, b, c] = normals(member);
    let (heat, rate, flow) = (20.0 + 2.0 * a, 0.25 * (0.3 * b).exp(), 1.0 + 0.29 * c);
    let results = match catch_unwind(|| solve(Reactor { heat, rate, flow })) {
        Ok(Ok([time, temperature])) => format!("{time},{temperature},"),
        Ok(Err(error)) => format!(",,\"{}\"", error.to_string().replace(['"', '\n'], " ")),
        Err(_) => ",,the model panicked".into(),
    };
    format!("{member},{heat},{rate},{flow},{results}\n")
}
