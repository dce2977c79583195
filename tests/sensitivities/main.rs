//! Forward sensitivities and adjoint gradients against closed forms, to 100 times the tolerance.

#[macro_use]
#[path = "../support/methods.rs"]
mod methods;

mod adjoint;
#[path = "../support/allocations.rs"]
mod allocations;
mod closed_forms;
#[path = "../support/closeness.rs"]
mod closeness;
mod dae;
mod events;
mod large;
mod models;
mod networks;
mod ode;
mod ramps;
mod switches;

use closeness::{ATOL, RTOL, assert_equals};
use collocate::scalar::Dual;

/// A closed form's value, with its derivatives in the three directions that a test varies.
type Exact = Dual<f64, 3>;

/// The three varied values as the arguments of a closed form.
fn seeded(values: [f64; 3]) -> [Exact; 3] {
    let unit = |k| std::array::from_fn(|j| f64::from(j == k));
    std::array::from_fn(|k| Dual::from_parts(values[k], unit(k)))
}

#[track_caller]
fn assert_matches(state: &[f64], sensitivities: [impl AsRef<[f64]>; 3], exact: [Exact; 2]) {
    for (i, (value, derivatives)) in exact.map(Dual::into_parts).into_iter().enumerate() {
        assert_equals(state[i], value);
        for (found, exact) in sensitivities.iter().zip(derivatives) {
            assert_equals(found.as_ref()[i], exact);
        }
    }
}
