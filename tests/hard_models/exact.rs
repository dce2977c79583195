//! Solutions from closed forms and quadrature.

use std::f64::consts::TAU;

use crate::models::Model;

/// Where `is_before` stops holding, between a point where it does and one where it does not.
pub fn bisect(mut range: [f64; 2], is_before: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..200 {
        let middle = range[0].midpoint(range[1]);
        range[usize::from(!is_before(middle))] = middle;
    }
    range[1]
}

/// A rectifier with no leak, from 0. Its equation is linear in exp(x / thermal).
///
/// The trapezoidal rule is exact to rounding here, since the integrand is a row of smooth peaks and
/// the time is to lie between two of them.
pub fn rectifier(model: Model, time: f64) -> f64 {
    let Model::Rectifier { amplitude, hertz, thermal, saturation, leak: 0.0, drain } = model else {
        panic!("{model:?} has no closed form");
    };
    let load = drain + saturation;
    let count = (time * hertz * 20.0 * (amplitude / thermal).sqrt()) as usize;
    let spacing = time / count as f64;
    let level = |s: f64| amplitude * (TAU * hertz * s).sin() - load * (time - s);
    let levels: Vec<f64> = (0..=count).map(|k| level(k as f64 * spacing)).collect();
    let top = levels.iter().copied().fold(f64::MIN, f64::max);
    let sum: f64 = levels.iter().map(|level| ((level - top) / thermal).exp()).sum();
    let start = ((-load * time - top) / thermal).exp();
    top + thermal * (start + saturation / thermal * sum * spacing).ln()
}

/// A detector from 0, which is linear between the times at which it starts and stops conducting.
pub fn detector(model: Model, time: f64) -> f64 {
    let Model::Detector { gain, amplitude, angular, leak } = model else {
        panic!("not a detector")
    };
    let (rate, period) = (gain + leak, TAU / angular);
    let source = |t: f64| amplitude * (angular * t).sin();
    let scale = gain * amplitude / (rate * rate + angular * angular);
    let forced = |t: f64| scale * (rate * (angular * t).sin() - angular * (angular * t).cos());
    let (mut from, mut value) = (0.0, 0.0);
    for crest in (0..).map(|k| (f64::from(k) + 0.25) * period) {
        let resting = |t: f64| value * (leak * (from - t)).exp();
        // The source comes nearest to the resting value just after its crest.
        let nearest = bisect([crest, crest + period / 4.0], |t| {
            amplitude * angular * (angular * t).cos() > -leak * resting(t)
        });
        let on = bisect([crest - period / 4.0, nearest], |t| source(t) < resting(t));
        if time <= on {
            return resting(time);
        }
        let transient = resting(on) - forced(on);
        let following = |t: f64| forced(t) + transient * (rate * (on - t)).exp();
        let off = bisect([nearest, crest + period / 2.0], |t| source(t) > following(t));
        if time <= off {
            return following(time);
        }
        (from, value) = (off, following(off));
    }
    unreachable!("the crests have no end")
}

/// x' = -xⁿ/(Kⁿ + xⁿ) from 1, for n of 1 or 2.
pub fn saturation(constant: f64, hill: i32, time: f64) -> f64 {
    let time_of = |x: f64| match hill {
        1 => 1.0 - x - constant * x.ln(),
        _ => 1.0 - x + constant * constant * (1.0 / x - 1.0),
    };
    bisect([0.0, 1.0], |x| time_of(x) > time)
}

/// The time that the neuron takes from -70 to a threshold, by Simpson's rule.
pub fn firing_time(slope: f64, threshold: f64) -> f64 {
    let delay = |v: f64| 10.0 / (30.0 - (v + 70.0) + slope * ((v + 50.0) / slope).exp());
    let spacing = (threshold + 70.0) / 20_000.0;
    let panel = |k: u32| {
        let v = -70.0 + f64::from(k) * spacing;
        delay(v) + 4.0 * delay(v + spacing / 2.0) + delay(v + spacing)
    };
    (0..20_000).map(panel).sum::<f64>() * spacing / 6.0
}
