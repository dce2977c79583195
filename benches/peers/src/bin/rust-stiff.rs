//! The Rust peers on the small stiff problems.

use collocate_problems::*;
use harness::{Entrant, Fallible};
use peers::{diffsol, ivp, numeris};

fn ode<P: AnalyticJacobian<N>, const N: usize>(model: P) -> Fallible<Vec<Entrant>> {
    Ok(vec![numeris::rodas4(model), ivp::radau(model), diffsol::bdf(model)?])
}

fn index_one<P: AnalyticJacobian<N>, const N: usize>(model: P) -> Fallible<Vec<Entrant>> {
    Ok(vec![ivp::radau(model), diffsol::bdf(model)?])
}

fn main() -> Fallible<()> {
    let groups = [
        ode(RobertsonShort)?,
        ode(Hires)?,
        ode(VanDerPol)?,
        ode(Oregonator)?,
        ode(Pollution)?,
        index_one(RobertsonDae)?,
        index_one(Transistor)?,
        vec![ivp::radau(CarAxis)],
    ];
    harness::worker::serve(groups.into_iter().flatten().collect())
}
