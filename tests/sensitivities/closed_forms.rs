//! The solutions at a time, for the values of p, q and x0.

use collocate::scalar::Scalar;

use crate::models::{Law, Switch};
use crate::{Exact, seeded};

pub fn chain(t: f64, values: [f64; 3]) -> [Exact; 2] {
    let [p, q, x0] = seeded(values);
    [x0 * (-p * t).exp(), x0 * p / (q - p) * ((-p * t).exp() - (-q * t).exp())]
}

pub fn logistic(t: f64, values: [f64; 3]) -> [Exact; 2] {
    let [p, q, x0] = seeded(values);
    let growth = 1.0 + x0 / q * (p * t).exp_m1();
    [x0 * (p * t).exp() / growth, q / p * growth.ln()]
}

/// A ball dropped from `x0`, followed from one bounce to the next.
pub fn ball(t: f64, values: [f64; 3]) -> [Exact; 2] {
    let [gravity, restitution, x0] = seeded(values);
    let mut speed = (2.0 * gravity * x0).sqrt();
    let mut flown = t + speed / gravity;
    while flown > 2.0 * speed / gravity {
        flown -= 2.0 * speed / gravity;
        speed *= restitution;
    }
    [flown * (speed - gravity * flown / 2.0), speed - gravity * flown]
}

/// 1/x grows at the rate p, and is halved whenever it reaches √(p/q).
pub fn dimer(t: f64, values: [f64; 3]) -> [Exact; 2] {
    let [p, q, x0] = seeded(values);
    let (mut inverse, limit) = (x0.recip() + p * t, (p / q).sqrt());
    while inverse > limit {
        inverse -= limit / 2.0;
    }
    [inverse.recip(), p / (inverse * inverse)]
}

pub fn solution(law: Law, t: f64, values: [f64; 3]) -> [Exact; 2] {
    let ([p, q, x0], zero) = (seeded(values), Exact::from(0.0));
    let since = |time: Exact| (t - time).max(0.0);
    match law {
        Law::Chain => chain(t, values),
        Law::Logistic => logistic(t, values),
        Law::Ball => ball(t, values),
        Law::Heating { .. } => [(x0 + p * t).min(q) * (-since((q - x0) / p)).exp(), zero],
        Law::Dosed => [(x0 + if t > p { q * p.exp() } else { zero }) * (-t).exp(), zero],
        Law::Switch { .. } => [x0 + t + (q - 1.0) * since(p - x0), zero],
        Law::Full => [(x0 + t).min(p), zero],
        Law::Infusion => [(x0 + p * q.min(t).exp_m1()) * (-t).exp(), zero],
        Law::Twins => [x0 + t + 2.0 * since(p - x0), t + 2.0 * since(q)],
        Law::Forced => {
            let wave = (20.0 * t).sin() - 20.0 * (20.0 * t).cos() + 20.0 * (-t).exp();
            [x0 * (-t).exp() + p * wave / 401.0, -q * (-t).exp_m1()]
        }
        Law::Spring => {
            let (swing, (sine, cosine)) = (x0 - p / 400.0, (20.0 * t).sin_cos());
            [p / 400.0 + swing * cosine, -20.0 * swing * sine]
        }
        Law::Pulse => {
            let given = (q * t.clamp(0.7, 0.701)).exp() - (q * 0.7).exp();
            [(x0 + 1e3 * p * given / q) * (-q * t).exp(), zero]
        }
        Law::Follower { .. } => {
            [t.cos() + (x0 - 1.0) * (-1e7 * t).exp(), t + (q - 1.0) * since(p.acos())]
        }
        Law::Plain => {
            let total = |t: f64| -x0 * (-p * t).exp_m1() / p;
            [x0 * (-p * t).exp(), 2.0 * total(t) - total(t.min(1.0))]
        }
        Law::Onset => [x0 * (1e20 * p * since(2.0 - x0)).exp(), zero],
        _ => unreachable!("{law:?} has no closed form"),
    }
}

/// Models that have been hard on derivatives, with their p, q and x0. All run to the time 3.
pub fn hard_cases() -> Vec<(Law, [f64; 3])> {
    let mut cases = vec![
        (Law::Switch { by: Switch::Value, declared: true }, [1.0, 3.0, 0.0]),
        // The state hardly feels this jump.
        (Law::Switch { by: Switch::Below, declared: false }, [1.0, 1.0 + 1e-5, 0.0]),
        (Law::Switch { by: Switch::Plain, declared: true }, [1.0, 3.0, 0.0]),
        (Law::Plain, [0.5, 0.0, 1.0]),
        (Law::Full, [1.3, 0.0, 0.1]),
        (Law::Infusion, [2.0, 1.1, 0.0]),
        (Law::Twins, [1.0, 1.0, 0.0]),
        (Law::Logistic, [1.5, 3.0, 0.0]),
    ];
    for declared in [false, true] {
        for values in [[1.0, 3.0, 0.0], [0.0, 0.25, -0.7]] {
            // An event would stop the solver on 0/0.
            let ways = Switch::SEEN.into_iter().filter(|&by| !(declared && by == Switch::Quotient));
            cases.extend(ways.map(|by| (Law::Switch { by, declared }, values)));
        }
        cases.push((Law::Follower { declared }, [0.3, 2.0, 1.0]));
    }
    for p in [0.0, 1e-12, -1e-5] {
        let laws = [(Law::Forced, 1.0), (Law::Spring, 0.0), (Law::Pulse, 1.0)];
        cases.extend(laws.map(|(law, x0)| (law, [p, 0.5, x0])));
    }
    cases
}
