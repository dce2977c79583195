//! The Rust, Fortran and C peers on the models of the suite `real`.

#[path = "compiled/hairer.rs"]
mod hairer;
#[path = "compiled/library.rs"]
mod library;
#[path = "../../../models/mod.rs"]
mod models;
#[path = "compiled/sundials.rs"]
#[expect(dead_code, reason = "none of these models is for IDA")]
mod sundials;

use ::numeris::ode::{RKTS54, RKV65, RKV87, RKV98Efficient, RKV98NoInterp};
use collocate::scalar::Dual;
use collocate_problems::{AnalyticJacobian, Arenstorf, Pleiades, Problem};
use harness::{Entrant, Fallible};
use models::*;
use peers::{diffsol, ivp, numeris, ode_solvers};
use std::array::from_fn;

/// A wrong Jacobian would slow the peers, and flatter us.
fn check_jacobian<P: AnalyticJacobian<N>, const N: usize>(model: P) -> Fallible<()> {
    let x: [f64; N] = from_fn(|i| 1.01 * P::START[i] + 1e-4 * (i + 1) as f64);
    let rows = model.analytic_jacobian(0.0, &x);
    for j in 0..N {
        let column =
            model.rhs(Dual::from(0.0), &from_fn(|i| Dual::from_parts(x[i], [f64::from(i == j)])));
        for (i, entry) in column.iter().enumerate() {
            let exact = entry.into_parts().1[0];
            if (rows[i][j] - exact).abs() > 1e-8 * exact.abs() {
                return Err(
                    format!("entry ({i}, {j}) of the Jacobian of {} is wrong", P::NAME).into()
                );
            }
        }
    }
    Ok(())
}

/// The stiff solvers that can be called again and again at little cost.
fn restartable<P: AnalyticJacobian<N>, const N: usize>(model: P) -> Fallible<Vec<Entrant>> {
    check_jacobian(model)?;
    let mut entrants = hairer::radau_variants::<P, N>()?;
    entrants.extend([hairer::radau5::<P, N>()?, hairer::rodas::<P, N>()?]);
    entrants.extend([sundials::cvode::<P, N>()?, numeris::rodas4(model)]);
    Ok(entrants)
}

fn stiff<P: AnalyticJacobian<N>, const N: usize>(model: P) -> Fallible<Vec<Entrant>> {
    Ok(restartable(model)?.into_iter().chain([ivp::radau(model), diffsol::bdf(model)?]).collect())
}

fn explicit_pairs<P: Problem<N>, const N: usize>(model: P) -> Vec<Entrant> {
    vec![
        numeris::explicit("numeris Tsit5", RKTS54, model),
        numeris::explicit("numeris RKV65", RKV65, model),
        numeris::explicit("numeris RKV87", RKV87, model),
        numeris::explicit("numeris RKV98", RKV98NoInterp, model),
        numeris::explicit("numeris RKV98", RKV98Efficient, model),
    ]
}

fn non_stiff<P: Problem<N>, const N: usize>(model: P) -> Vec<Entrant> {
    explicit_pairs(model)
        .into_iter()
        .chain([ode_solvers::dop853(model), ivp::dop853(model)])
        .collect()
}

fn main() -> Fallible<()> {
    let groups = [
        stiff(BeelerReuter)?,
        stiff(GriMech)?,
        stiff(Network)?,
        non_stiff(Lorenz96),
        non_stiff(Pleiades),
        non_stiff(Arenstorf),
        restartable(StirredTank::default())?,
        explicit_pairs(StirredTank::default()),
        restartable(EnzymeReactor::default())?,
    ];
    harness::worker::serve(groups.into_iter().flatten().collect())
}
