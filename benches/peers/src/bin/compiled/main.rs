//! The Fortran and C peers, from the libraries that `scripts/install-compiled-peers` leaves.

mod hairer;
mod library;
mod sundials;

use collocate_problems::*;
use harness::{Entrant, Fallible};

fn entrants<P: AnalyticJacobian<N>, const N: usize>(
    start_slope: [f64; N],
) -> Fallible<Vec<Entrant>> {
    let mut entrants = hairer::radau_variants::<P, N>()?;
    entrants.push(hairer::radau5::<P, N>()?);
    if P::INDEX == [1; N] {
        entrants.push(hairer::rodas::<P, N>()?);
    }
    entrants.push(sundials::ida::<P, N>(start_slope)?);
    if P::MASS.is_none() {
        entrants.push(sundials::cvode::<P, N>()?);
    }
    Ok(entrants)
}

/// For a problem whose mass matrix is diagonal, and whose algebraic variables start at rest.
fn diagonal<P: AnalyticJacobian<N>, const N: usize>(model: P) -> Fallible<Vec<Entrant>> {
    let rhs = model.rhs(0.0, &P::START);
    entrants::<P, N>(std::array::from_fn(|i| match P::MASS.map_or(1.0, |rows| rows[i][i]) {
        0.0 => 0.0,
        mass => rhs[i] / mass,
    }))
}

fn main() -> Fallible<()> {
    let groups = [
        diagonal(RobertsonShort)?,
        diagonal(Hires)?,
        diagonal(VanDerPol)?,
        diagonal(Oregonator)?,
        diagonal(Pollution)?,
        diagonal(RobertsonDae)?,
        entrants::<Transistor, _>(Transistor::START_SLOPE)?,
        diagonal(CarAxis)?,
    ];
    harness::worker::serve(groups.into_iter().flatten().collect())
}
