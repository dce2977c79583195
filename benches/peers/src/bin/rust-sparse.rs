//! diffsol's sparse BDF on the large problems, with each of its sparse factorisations.

use collocate::scalar::Scalar;
use collocate_problems::{Brusselator, MedicalAkzo};
use diffsol::{FaerSparseLU, FaerSparseMat, KLU, LinearSolver};
use harness::{Entrant, Fallible};
use peers::diffsol::{LargeModel, sparse_bdf};

#[derive(Clone, Copy)]
enum Model {
    Tissue,
    Reactor,
}

impl LargeModel for Model {
    #[inline]
    fn slope<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        match self {
            Self::Tissue => MedicalAkzo.rhs(t, x, out),
            Self::Reactor => Brusselator::BENCHMARK.rhs(t, x, out),
        }
    }
}

fn entrants<Lu: LinearSolver<FaerSparseMat<f64>>>() -> Fallible<[Entrant; 2]> {
    let (tissue, reactor) =
        (MedicalAkzo::start(MedicalAkzo::POINTS), Brusselator::BENCHMARK.start());
    let tissue_stops = &[MedicalAkzo::SWITCH_TIME, MedicalAkzo::END_TIME];
    Ok([
        sparse_bdf::<Lu>(MedicalAkzo::NAME, Model::Tissue, tissue, tissue_stops)?,
        sparse_bdf::<Lu>(Brusselator::NAME, Model::Reactor, reactor, &[Brusselator::END_TIME])?,
    ])
}

fn main() -> Fallible<()> {
    let (klu, faer) = (entrants::<KLU<_>>()?, entrants::<FaerSparseLU<f64>>()?);
    harness::worker::serve(klu.into_iter().chain(faer).collect())
}
