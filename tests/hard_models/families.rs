//! Each kind of hard model over a range of its parameters and of tolerances, as an ODE and as a DAE.

use std::f64::consts::TAU;

use collocate::Error;
use collocate::method::Bdf;
use collocate::prelude::*;
use collocate::tableau::Esdirk43;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::iterative::{iterative_dae, iterative_ode};
use crate::models::{Model, SHAPES, dae, ode, reached};
use crate::{exact, excess};

/// A model, and the value that `read` must give of its state at the end.
#[derive(Clone, Copy, Debug)]
struct Case {
    model: Model,
    start: [f64; 2],
    end: f64,
    read: fn([f64; 2]) -> f64,
    exact: f64,
}

fn case(model: Model, start: [f64; 2], end: f64, exact: f64) -> Case {
    Case { model, start, end, read: |[x, _]| x, exact }
}

fn decades(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low..high).prop_map(|power| 10f64.powf(power))
}

type Solve = fn(Case, [f64; 2]) -> Result<[f64; 2], Error>;

macro_rules! solver {
    ($form:ident, $method:expr) => {
        (concat!(stringify!($form), ", ", stringify!($method)), |case, [rtol, atol]| {
            let builder = $form(case.model, case.start).rtol(rtol).atol(atol);
            reached!(builder.max_steps(20_000).method($method), case.end)
        })
    };
}

/// The cases for each method, unless the variable of this name asks for more.
const CASES: u32 = 4;

/// The default method gets five times the cases of each of the others.
const SOLVERS: [((&str, Solve), u32); 11] = [
    (solver!(ode, Radau), 5),
    (solver!(dae, Radau), 5),
    (solver!(ode, RadauIIA::<3>), 1),
    (solver!(dae, RadauIIA::<3>), 1),
    (solver!(ode, Esdirk43), 1),
    (solver!(dae, Esdirk43), 1),
    (solver!(ode, Hermite::<2>), 1),
    (solver!(ode, Bdf), 1),
    (solver!(dae, Bdf), 1),
    (solver!(iterative_ode, Bdf), 1),
    (solver!(iterative_dae, Bdf), 1),
];

/// No success may be wrong. Under 2% of the default method's cases may end in an error, in either
/// form, and under 10% of the other methods' cases together.
fn hold(family: impl Strategy<Value = Case>) {
    let share = std::env::var("CASES").map_or(CASES, |count| count.parse().unwrap());
    let (family, mut faults) = ((family, decades(-9.0, -3.0)), Vec::new());
    let (mut other_errors, mut other_cases) = (Vec::new(), 0);
    for (seed, ((name, solve), shares)) in (0..).zip(SOLVERS) {
        let mut runner =
            TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
        let (count, mut errors, mut wrong) = (share * shares, Vec::new(), Vec::new());
        for _ in 0..count {
            let (case, rtol) = family.new_tree(&mut runner).unwrap().current();
            let tolerances = [rtol, rtol * 1e-3];
            let label = format!(
                "{name}: {:?} from {:?} to {} at {rtol:e}",
                case.model, case.start, case.end
            );
            match solve(case, tolerances)
                .map(|end| excess((case.read)(end), case.exact, tolerances))
            {
                Ok(..=100.0) => {}
                Ok(excess) => wrong.push(format!("{label}: {excess:.1e} tolerances off")),
                Err(error) => {
                    errors.push(format!("{label}: {:?} at {}", error.cause(), error.time()))
                }
            }
        }
        println!("{name}: {} wrong and {} errors in {count}", wrong.len(), errors.len());
        faults.append(&mut wrong);
        if shares == 1 {
            other_errors.append(&mut errors);
            other_cases += count as usize;
        } else if 50 * errors.len() >= count as usize {
            faults.append(&mut errors);
        }
    }
    if 10 * other_errors.len() >= other_cases {
        faults.append(&mut other_errors);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn rectifiers() {
    let parameters =
        (3.0..24.0, decades(-7.0, -1.0), decades(-12.0, -4.0), 0.02..0.8, 1..8, 0.6..0.85);
    hold(parameters.prop_map(|(amplitude, thermal, saturation, droop, periods, phase)| {
        let (hertz, end) = (50.0, (f64::from(periods) + phase) / 50.0);
        let drain = droop * amplitude * hertz;
        let model = Model::Rectifier { amplitude, hertz, thermal, saturation, leak: 0.0, drain };
        case(model, [0.0; 2], end, exact::rectifier(model, end))
    }));
}

#[test]
fn detectors() {
    let parameters =
        (decades(1.0, 7.0), decades(-1.0, 1.5), decades(0.0, 3.0), decades(-4.0, -0.5), 1.0..12.0);
    hold(parameters.prop_map(|(gain, amplitude, angular, leak, periods)| {
        let model =
            Model::Detector { gain: gain * angular, amplitude, angular, leak: leak * angular };
        let end = periods * TAU / angular;
        case(model, [0.0; 2], end, exact::detector(model, end))
    }));
}

#[test]
fn vertical_slopes() {
    let tank = (20.0..200.0)
        .prop_map(|opens| case(Model::Tank { opens }, [0.0; 2], opens + 40.0, 1.0 / 9.0));
    let block = (decades(-12.0, -6.0), 12.0..30.0f64).prop_map(|(saturates, end)| Case {
        read: |[_, speed]| speed,
        ..case(
            Model::Friction { saturates },
            [0.0; 2],
            end,
            saturates + 0.05 * (end - 10.0).powi(2),
        )
    });
    hold(prop_oneof![tank, block]);
}

#[test]
fn saturations() {
    // Where the rate has no pole, only a `constant` above `atol` keeps the substrate from passing zero.
    let constants =
        prop_oneof![3 => (decades(-12.0, -1.0), Just(1)), 1 => (decades(-4.5, -1.0), Just(2))];
    let substrate = (constants, 1.5..20.0).prop_map(|((constant, hill), end)| {
        case(
            Model::Saturation { constant, hill },
            [1.0, 0.0],
            end,
            exact::saturation(constant, hill, end),
        )
    });
    let culture =
        (decades(-10.0, -1.0), 1.0..100.0, 24.0..100.0).prop_map(|(constant, food, end)| Case {
            read: |[_, bacteria]| bacteria,
            ..case(Model::Monod(constant), [food, 0.1], end, 0.1 + food / 2.0)
        });
    hold(prop_oneof![substrate, culture]);
}

#[test]
fn pulses() {
    let parameters = (select(&SHAPES), decades(-1.0, 1.95), decades(-4.0, 0.5), any::<bool>());
    let single = parameters.prop_map(|(shape, from, width, by_state)| {
        case(Model::Pulse { shape, from, width, by_state }, [0.0; 2], 100.0, 5.0)
    });
    let train =
        (decades(-2.0, 1.0), decades(-4.0, -0.1), 1..20).prop_map(|(period, duty, count)| {
            let count = f64::from(count);
            case(
                Model::Train { period, duty },
                [0.0; 2],
                (count - 0.1) * period,
                count * duty * period,
            )
        });
    hold(prop_oneof![4 => single, 1 => train]);
}

#[test]
fn growing_modes() {
    let seed = || decades(-30.0, -9.0);
    let populations =
        (decades(-2.0, 3.0), 1.0..3.0, seed(), seed()).prop_map(|(rate, ratio, x, y)| Case {
            read: |[x, y]| x * y,
            ..case(Model::Logistic([rate, rate * ratio]), [x, y], 200.0 / rate, 1.0)
        });
    let focus = (0.1..3.0, seed()).prop_map(|(rate, x)| Case {
        read: |[x, y]| x.hypot(y),
        ..case(Model::Hopf(rate), [x, 0.0], (20.0 - x.ln()) / rate * 1.5, 1.0)
    });
    let saddle = seed().prop_map(|x| case(Model::Saddle, [x, 0.0], 300.0, 1.0));
    hold(prop_oneof![populations, focus, saddle]);
}
