//! The default method and the driver, on ODEs.

#[path = "../support/allocations.rs"]
mod allocations;
mod dense_output;
mod lanes;
mod larger_dense;
mod layers;
mod non_stiff;
mod settings;
mod standard_problems;
mod work_counters;

use collocate::prelude::*;

/// x' = -λ (x - sin ωt) + ω cos ωt (Prothero and Robinson), solved by sin ωt.
#[derive(Clone, Copy, Debug)]
struct Forced {
    stiffness: f64,
    frequency: f64,
}

impl Ode<1> for Forced {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        let (sine, cosine) = (self.frequency * t).sin_cos();
        [self.frequency * cosine - self.stiffness * (x - sine)]
    }
}

const MILD: Forced = Forced { stiffness: 1.0, frequency: 1.0 };
