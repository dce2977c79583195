//! The explicit Rust peers on the smooth problems.

use ::numeris::ode::{RKV98Efficient, RKV98NoInterp};
use collocate_problems::{Arenstorf, Pleiades, Problem};
use harness::{Entrant, Fallible};
use peers::{ivp, numeris, ode_solvers};

fn entrants<P: Problem<N>, const N: usize>(model: P) -> [Entrant; 4] {
    [
        numeris::explicit("numeris RKV98", RKV98NoInterp, model),
        numeris::explicit("numeris RKV98", RKV98Efficient, model),
        ode_solvers::dop853(model),
        ivp::dop853(model),
    ]
}

fn main() -> Fallible<()> {
    harness::worker::serve(entrants(Arenstorf).into_iter().chain(entrants(Pleiades)).collect())
}
