//! Diodes, switches, poles and pulses: models on which a solver is apt to report a wrong answer as
//! success. Numbered tests are single inputs, and `families` varies each kind.

#[macro_use]
#[path = "../support/methods.rs"]
mod methods;

mod events;
mod evidence;
mod exact;
mod families;
mod growth;
mod iterative;
mod kinks;
mod models;
mod reports;
mod single;
mod stalls;
mod switches;

/// How many tolerances `found` is from `exact`.
fn excess(found: f64, exact: f64, [rtol, atol]: [f64; 2]) -> f64 {
    let excess = (found - exact).abs() / (atol + rtol * exact.abs());
    if excess.is_nan() { f64::INFINITY } else { excess }
}

/// Whether a method is `Bdf`, whose steps are more and cheaper, and never fixed.
fn is_bdf<M>(_: M) -> bool {
    std::any::type_name::<M>().contains("Bdf")
}

const DEFAULT_TOLERANCES: [f64; 2] = [1e-6, 1e-9];

/// Within 100 of the default tolerances.
#[track_caller]
fn assert_right(found: f64, exact: f64) {
    assert!(excess(found, exact, DEFAULT_TOLERANCES) <= 100.0, "{found:e} in place of {exact:e}");
}
