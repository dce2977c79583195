//! The problems, with the measure of error and the errors at which times are compared.

use collocate_problems::*;
use harness::{Case, Entrant, Fallible, Measure, Sweep, Tolerance};

/// A problem judged by the relative error of every component, at 1e-4, 1e-7 and 1e-10.
pub fn case<P: Problem<N>, const N: usize>(_model: P) -> Case {
    Case {
        name: P::NAME,
        reference: P::REFERENCE.to_vec(),
        atol: P::atol,
        measure: Measure::Relative,
        targets: vec![1e-4, 1e-7, 1e-10],
        sweep: Sweep::default(),
    }
}

/// The four small stiff ODEs.
pub fn stiff_odes() -> Vec<Case> {
    vec![case(RobertsonShort), case(Hires), case(VanDerPol), case(Oregonator)]
}

/// Those and Robertson's problem as a DAE.
pub fn stiff() -> Vec<Case> {
    stiff_odes().into_iter().chain([case(RobertsonDae)]).collect()
}

/// Three harder problems, at one error each. Only the positions of the car axis are judged.
pub fn larger() -> Vec<Case> {
    let positions = CarAxis::REFERENCE[..4].to_vec();
    vec![
        Case { targets: vec![1e-7], ..case(Pollution) },
        Case { targets: vec![1e-7], ..case(Transistor) },
        Case { targets: vec![1e-5], reference: positions, ..case(CarAxis) },
    ]
}

/// A case whose errors are absolute, in units of the largest component.
pub fn absolute(case: Case) -> Case {
    let scale = case.reference.iter().fold(0.0, |a, b| b.abs().max(a));
    Case {
        measure: Measure::Absolute { scale },
        sweep: Sweep { most_digits: 14, ..case.sweep },
        ..case
    }
}

/// The two standard problems that are not stiff.
pub fn smooth() -> Vec<Case> {
    vec![absolute(case(Arenstorf)), absolute(case(Pleiades))]
}

/// Medical Akzo Nobel and the 2-D Brusselator at error 1e-7.
///
/// The Brusselator has no published solution, so the first of `peers` that solves it makes one, at
/// a tolerance far below those of the race.
pub fn sparse(peers: &mut [Entrant]) -> Fallible<Vec<Case>> {
    let judge = peers.iter_mut().find(|peer| peer.label.problem == Brusselator::NAME);
    let tight = Tolerance { rtol: 1e-13, atol: 1e-13 };
    let tissue = Case {
        name: MedicalAkzo::NAME,
        reference: MedicalAkzo::REFERENCE.to_vec(),
        atol: |rtol| rtol,
        measure: Measure::Absolute { scale: 1.0 },
        targets: vec![1e-7],
        sweep: Sweep { fewest_digits: 3, most_digits: 11, points_per_decade: 4, time_limit: 5.0 },
    };
    let reactor = Case {
        name: Brusselator::NAME,
        reference: judge.ok_or("no peer solves the Brusselator")?.end_state(tight)?,
        measure: Measure::Relative,
        sweep: Sweep { points_per_decade: 2, ..tissue.sweep },
        ..tissue.clone()
    };
    Ok(vec![tissue, reactor])
}
