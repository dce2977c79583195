//! Costly models, which an optimised build takes through all stages at once.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;

use collocate::prelude::*;

const SIZE: usize = 12;

#[derive(Clone, Copy, Debug)]
enum Law {
    Exponential,
    Logarithm,
    Power,
    /// Linear on either side of 2, by a comparison.
    Branched,
    /// Linear between the whole tenths, whose segment is found through `value`.
    Table,
    /// `Branched`, on a thread of its own.
    Elsewhere,
}

/// x' = g' - λ (φ(x) - φ(g)) for a rising φ, solved by g = 2 + sin(t + i).
struct Tracking {
    law: Law,
    calls: AtomicU64,
}

impl Law {
    fn of<T: Scalar>(self, x: T) -> T {
        match self {
            Self::Exponential => x.exp(),
            Self::Logarithm => x.ln(),
            Self::Power => x.powf(2.5),
            Self::Branched | Self::Elsewhere if x > 2.0 => 3.0 * x - 4.0,
            Self::Branched | Self::Elsewhere => x,
            Self::Table => {
                let below = (10.0 * x.value()).floor() / 10.0;
                below * below + (2.0 * below + 0.1) * (x - below)
            }
        }
    }
}

impl Ode<SIZE> for Tracking {
    fn rhs<T: Scalar>(&self, t: T, x: &[T; SIZE]) -> [T; SIZE] {
        self.calls.fetch_add(1, Relaxed);
        let laws = || x.map(|x| self.law.of(x));
        let laws = match self.law {
            Law::Elsewhere => thread::scope(|scope| scope.spawn(laws).join().unwrap()),
            _ => laws(),
        };
        std::array::from_fn(|i| {
            let (sine, cosine) = (t + i as f64).sin_cos();
            // Where the law has a branch, this side has none that would give the lanes away.
            let wanted = match self.law {
                Law::Branched | Law::Elsewhere => 2.0 + sine + 2.0 * sine.max(0.0),
                law => law.of(2.0 + sine),
            };
            cosine - 2.0_f64.powi(i as i32) * (laws[i] - wanted)
        })
    }
}

/// The end state, and the calls of the model for each evaluation that was counted.
fn solve(law: Law, rtol: f64) -> (Vec<f64>, f64) {
    let exact = |t: f64| std::array::from_fn(|i| 2.0 + (t + i as f64).sin());
    let model = Tracking { law, calls: AtomicU64::new(0) };
    let mut solver = Solver::ode(&model, 0.0, exact(0.0)).rtol(rtol).atol(rtol).build().unwrap();
    solver.advance_to(3.0).unwrap();
    for (found, expected) in solver.state().iter().zip(exact(3.0)) {
        assert!(
            (found - expected).abs() < 3.0 * rtol,
            "{law:?} at {rtol}: {found}, not {expected}"
        );
    }
    (solver.state().to_vec(), model.calls.load(Relaxed) as f64 / solver.stats().evaluations as f64)
}

#[test]
fn stages_go_together_and_give_the_solution() {
    for law in [Law::Exponential, Law::Logarithm, Law::Power] {
        solve(law, 1e-3);
        let (_, calls) = solve(law, 1e-11);
        assert!(cfg!(debug_assertions) || calls < 0.5, "{law:?}: {calls} calls for an evaluation");
    }
}

#[test]
fn stages_on_different_branches_go_apart() {
    for law in [Law::Branched, Law::Table, Law::Elsewhere] {
        solve(law, 1e-4);
        solve(law, 1e-9);
    }
}

#[test]
fn a_result_does_not_depend_on_other_threads() {
    let (alone, done) = (solve(Law::Exponential, 1e-10).0, AtomicBool::new(false));
    let in_company = thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Relaxed) {
                solve(Law::Branched, 1e-4);
            }
        });
        let rounds = if cfg!(debug_assertions) { 1 } else { 300 };
        let ends = std::panic::catch_unwind(|| {
            (0..rounds).map(|_| solve(Law::Exponential, 1e-10).0).collect::<Vec<_>>()
        });
        done.store(true, Relaxed);
        ends.unwrap()
    });
    assert!(in_company.iter().all(|end| *end == alone));
}
