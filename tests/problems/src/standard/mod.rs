//! The problems by which solvers are usually compared. A change in this folder makes the
//! benchmarks rebuild their peers.
#![allow(clippy::excessive_precision, reason = "published values keep every printed digit")]

mod arenstorf;
mod brusselator;
mod car_axis;
mod chemical_akzo;
mod e5;
mod hires;
mod medical_akzo;
mod oregonator;
mod pleiades;
mod pollution;
mod robertson;
mod transistor;
mod van_der_pol;

pub use arenstorf::Arenstorf;
pub use brusselator::Brusselator;
pub use car_axis::CarAxis;
pub use chemical_akzo::{ChemicalAkzo, ChemicalAkzoSemiExplicit};
pub use e5::E5;
pub use hires::Hires;
pub use medical_akzo::MedicalAkzo;
pub use oregonator::Oregonator;
pub use pleiades::Pleiades;
pub use pollution::Pollution;
pub use robertson::{Robertson, RobertsonDae, RobertsonSemiExplicit, RobertsonShort};
pub use transistor::Transistor;
pub use van_der_pol::{VanDerPol, VanDerPolUnscaled};

use collocate::Ode;

/// The initial value problem M x' = g(t, x) from t = 0, with its solution at the end.
pub trait Problem<const N: usize>: Ode<N> + Copy + Default + 'static {
    /// The name in tables.
    const NAME: &'static str;
    /// The state at t = 0.
    const START: [f64; N];
    /// The end of the interval.
    const END_TIME: f64;
    /// The solution at [`Self::END_TIME`]; NaN if none is published.
    const REFERENCE: [f64; N] = [f64::NAN; N];
    /// The rows of M, or `None` for an ODE.
    const MASS: Option<[[f64; N]; N]> = None;
    /// The index of each variable.
    const INDEX: [u8; N] = [1; N];
    /// Whether g is independent of t.
    const AUTONOMOUS: bool = true;

    /// The absolute tolerance that goes with `rtol` on this problem.
    fn atol(rtol: f64) -> f64 {
        rtol
    }

    /// Takes a solver from the start to the final state. `advance` integrates a model over
    /// [`Self::END_TIME`]: once, or for a plant under control once for each input.
    #[inline]
    fn drive<E>(
        mut advance: impl FnMut(Self, &mut [f64; N]) -> Result<(), E>,
    ) -> Result<[f64; N], E> {
        let mut state = core::hint::black_box(Self::START);
        advance(Self::default(), &mut state).map(|()| state)
    }
}

/// A Jacobian derived by hand, for the solvers that we race. Ours is never given it.
pub trait AnalyticJacobian<const N: usize>: Problem<N> {
    /// The rows of ∂g/∂x.
    fn analytic_jacobian(&self, t: f64, x: &[f64; N]) -> [[f64; N]; N];
}

const fn diagonal<const N: usize>(entries: [f64; N]) -> [[f64; N]; N] {
    let mut rows = [[0.0; N]; N];
    let mut i = 0;
    while i < N {
        rows[i][i] = entries[i];
        i += 1;
    }
    rows
}
