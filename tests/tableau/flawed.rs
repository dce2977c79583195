//! Methods with a deliberate flaw, which the ready suite must find and name.

use std::cell::Cell;

use collocate::Failure;
use collocate::control::{Attempts, Norm, Slots, Verdict};
use collocate::iteration::{Options, StepEquations, matrix};
use collocate::prelude::*;
use collocate::scalar::{Coefficient, Real};
use collocate::testing::{Property, Suite};

/// Checks that `broken` fails with a message that has all `words`, and that `sound` holds.
fn assert_finds(suite: Suite, broken: Property, words: [&str; 2], sound: Option<Property>) {
    let message = suite.check(broken).unwrap_err();
    println!("{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
    assert_eq!(sound.map_or(Ok(()), |property| suite.check(property)), Ok(()));
}

/// Backward Euler, which claims order 2.
#[derive(Clone, Copy)]
struct Boastful;

impl Tableau<1> for Boastful {
    const A: [[Coefficient; 1]; 1] = [[Coefficient::new(1.0)]];
    const B: [Coefficient; 1] = [Coefficient::new(1.0)];
    const C: [Coefficient; 1] = [Coefficient::new(1.0)];
    const ORDER: usize = 2;
}

#[test]
fn a_tableau_with_a_false_order() {
    let words = ["\"order on nonlinear problems\" is broken", "not have the order it declares"];
    assert_finds(Suite::tableau(Boastful), Property::NonlinearOrder, words, None);
}

/// One type for all, since each compiles its own solvers.
#[derive(Clone)]
enum Sloppy {
    /// Takes its first correction for the solution.
    Hasty,
    /// Converges, but gains no order with a correction.
    Damped,
    /// Declares six corrections, and makes five.
    OffByOne,
    /// After one failure, never iterates to the end again.
    Discouraged(Cell<bool>),
}

impl Iteration for Sloppy {
    type Matrix = matrix::Frozen;

    fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
        let (most, share) = match self {
            Self::Hasty => (1, 1.0),
            Self::Damped => (100, 0.9),
            Self::OffByOne => (5, 1.0),
            Self::Discouraged(failed) => (if failed.get() { 1 } else { 100 }, 1.0),
        };
        for count in 0..most {
            equations.residual();
            let solved = if count == 0 { equations.linearise() } else { Ok(()) };
            let size = solved.and_then(|()| equations.solve()).inspect_err(|_| {
                if let Self::Discouraged(failed) = self {
                    failed.set(true);
                }
            })?;
            equations.update(R::from_f64(share));
            if size <= equations.goal().target && most > 5 {
                return Ok(());
            }
        }
        if most > 5 { Err(Failure::Diverged) } else { Ok(()) }
    }

    fn options(&self) -> Options {
        match self {
            Self::OffByOne => ModifiedNewton::exactly(6).options(),
            _ => Options::default(),
        }
    }
}

#[test]
fn an_iteration_that_stops_too_soon() {
    let words = ["\"order on nonlinear problems\" is broken", "not h^6"];
    let sound = Some(Property::StabilityFunction);
    assert_finds(Suite::iteration(Sloppy::Hasty), Property::NonlinearOrder, words, sound);
}

#[test]
fn an_iteration_that_is_slower_than_its_class() {
    let words = ["\"count bound\" is broken", "3 corrections leave falls like h^1.0, not h^7"];
    let sound = Some(Property::NonlinearOrder);
    assert_finds(Suite::iteration(Sloppy::Damped), Property::CountBound, words, sound);
}

#[test]
fn an_iteration_that_miscounts() {
    let words = ["\"count bound\" is broken", "declares 6 corrections, but makes 5"];
    let sound = Some(Property::NonlinearOrder);
    assert_finds(Suite::iteration(Sloppy::OffByOne), Property::CountBound, words, sound);
}

#[test]
fn an_iteration_that_remembers_a_failure() {
    let words = ["\"no trace of a rejected step\" is broken", "from a fresh solver's"];
    let suite = Suite::iteration(Sloppy::Discouraged(Cell::new(false)));
    assert_finds(suite, Property::NoTrace, words, Some(Property::NonlinearOrder));
}

/// Halves and doubles the step, and accepts an error of `limit` tolerances.
#[derive(Clone)]
struct Lax {
    limit: f64,
    /// The factor on that limit after each rejection.
    pardon: f64,
}

impl StepControl<f64> for Lax {
    type Slots = Slots<2>;

    fn try_step(&mut self, attempts: &mut impl Attempts<f64>) -> Verdict {
        let tried = attempts.attempt(None, 1.0);
        match tried.and_then(|trial| Ok((trial, attempts.embedded_error(Norm::Max)? / self.limit)))
        {
            Ok((trial, ..0.01)) => Verdict::Accept { trial, ratio: 2.0 },
            Ok((trial, ..=1.0)) => Verdict::Accept { trial, ratio: 1.0 },
            outcome => {
                self.limit *= self.pardon;
                Verdict::Reject {
                    failure: outcome.err().unwrap_or(Failure::Inaccurate),
                    ratio: 0.5,
                }
            }
        }
    }
}

#[test]
fn a_control_that_accepts_too_much() {
    let words = ["\"dense output\" is broken", "times the tolerance"];
    let suite = Suite::control(Lax { limit: 1e3, pardon: 1.0 });
    assert_finds(suite, Property::DenseOutput, words, Some(Property::NoTrace));
    assert_eq!(
        Suite::control(Lax { limit: 1.0, pardon: 1.0 }).check(Property::DenseOutput),
        Ok(())
    );
}

#[test]
fn a_control_that_remembers_a_rejection() {
    let words = ["\"no trace of a rejected step\" is broken", "which a fresh solver rejects"];
    assert_finds(Suite::control(Lax { limit: 1.0, pardon: 4.0 }), Property::NoTrace, words, None);
}

#[test]
fn a_failure_shrinks_to_the_simplest_problem() {
    let message = Suite::iteration(Sloppy::Hasty).check(Property::NonlinearOrder).unwrap_err();
    assert!(message.contains("G(z) = 1.000i z - (1 + 0.000i) |z|² z, z(0) = 0.500"), "{message}");
}
