//! The tests behind [`property_tests!`](crate::property_tests).

mod adaptive;
mod counts;
mod limited;
mod orders;
mod rejection;
mod run;
mod spiral;
mod subject;

use std::format;
use std::string::{String, ToString};

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use spiral::{Kind, Spiral};
pub use subject::Suite;

/// Defines a module of property tests for each tableau, [`Iteration`](crate::Iteration) or
/// [`StepControl`](crate::StepControl) that it is given. Needs the feature `proptest`.
///
/// ```
/// use collocate::prelude::*;
///
/// collocate::tableau! {
///     struct Heun: order 2(1) {
///         0 | ;
///         1 | 1;
///           | 1/2, 1/2;
///           | 1;
///     }
/// }
///
/// collocate::property_tests!(heun: tableau Heun);
/// collocate::property_tests! {
///     newton: iteration Newton::default();
///     cautious: control Embedded::default().safety(0.5);
/// }
/// # fn main() {}
/// ```
///
/// `cargo test` then runs `heun::order_on_stiff_problems` and so on. A `tableau` may also be a
/// [`Butcher`](crate::tableau::Butcher) or an additive pair. An iteration or a control is tried with
/// `RadauIIA::<3>`.
///
/// | Test | Holds if |
/// |---|---|
/// | `order_on_nonlinear_problems`, `order_on_non_autonomous_problems`, `order_on_index_1_problems` | The error falls at the method's order |
/// | `order_on_stiff_problems` | At a fixed hλ, it falls at the stage order |
/// | `tolerance` | No adaptive step adds more than 10 tolerances to the error |
/// | `dense_output` | It has its order, and adds no more than 20 tolerances |
/// | `stability_function` | A step on x' = λx multiplies x by R(hλ) |
/// | `count_bound` | The [bound](crate::iteration::bounds) on the corrections is enough, and one fewer is refused |
/// | `no_trace_of_a_rejected_step` | A step after rejections is the one that a fresh solver takes, and a failed solve leaves the state alone |
///
/// A control has no order of its own: it must meet the tolerance on those problems, in a number of
/// steps that fits the method's order.
///
/// A failure names the property, and shrinks to a simple problem. The seed is fixed, and the variable
/// `PROPTEST_CASES` sets the number of problems, otherwise 6 per test.
#[macro_export]
macro_rules! property_tests {
    ($($name:ident: $kind:ident $subject:expr);* $(;)?) => {$(
        #[cfg(test)]
        mod $name {
            #[allow(unused_imports)]
            use super::*;

            $crate::property_tests! { @each $kind $subject;
                order_on_nonlinear_problems NonlinearOrder
                order_on_non_autonomous_problems NonAutonomousOrder
                order_on_stiff_problems StiffOrder
                order_on_index_1_problems Index1Order
                tolerance Tolerance
                dense_output DenseOutput
                stability_function StabilityFunction
                count_bound CountBound
                no_trace_of_a_rejected_step NoTrace
            }
        }
    )*};
    (@each $kind:ident $subject:expr; $($test:ident $property:ident)*) => {$(
        #[test]
        fn $test() {
            let suite = $crate::testing::Suite::$kind($subject);
            if let ::core::result::Result::Err(message) = suite.check($crate::testing::Property::$property) {
                ::core::panic!("{}", message);
            }
        }
    )*};
}

/// Problems per test. Each takes dozens of solves in extended precision.
const CASES: u32 = 6;
/// Bounds the time that a failure takes to shrink.
const MOST_SHRINKS: u32 = 100;

/// One test of the suite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the macro's documentation lists them")]
pub enum Property {
    NonlinearOrder,
    NonAutonomousOrder,
    StiffOrder,
    Index1Order,
    Tolerance,
    DenseOutput,
    StabilityFunction,
    CountBound,
    NoTrace,
}

impl Property {
    fn name(self) -> &'static str {
        match self {
            Self::NonlinearOrder => "order on nonlinear problems",
            Self::NonAutonomousOrder => "order on non-autonomous problems",
            Self::StiffOrder => "order on stiff problems",
            Self::Index1Order => "order on index-1 problems",
            Self::Tolerance => "tolerance",
            Self::DenseOutput => "dense output",
            Self::StabilityFunction => "stability function",
            Self::CountBound => "count bound",
            Self::NoTrace => "no trace of a rejected step",
        }
    }
}

/// What is wrong, in words.
struct Broken(String);

impl<E: core::error::Error> From<E> for Broken {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

type Outcome<T = ()> = Result<T, Broken>;

fn require(holds: bool, otherwise: core::fmt::Arguments<'_>) -> Outcome {
    if holds { Ok(()) } else { Err(Broken(otherwise.to_string())) }
}

impl Suite {
    /// Tries the property on random problems, and describes the simplest on which it breaks.
    pub fn check(&self, property: Property) -> Result<(), String> {
        let broken =
            |what: &dyn core::fmt::Display| format!("\"{}\" is broken: {what}", property.name());
        let claims = self.claims.as_ref().map_err(|flaw| broken(flaw))?;
        let mut config = Config {
            failure_persistence: None,
            max_shrink_iters: MOST_SHRINKS,
            ..Config::default()
        };
        if std::env::var_os("PROPTEST_CASES").is_none() {
            config.cases = CASES;
        }
        if config.rng_seed == RngSeed::Random {
            config.rng_seed = RngSeed::Fixed(property as u64);
        }
        let holds = |(shape, level): (Spiral, f64)| {
            let trial = Trial { suite: self, claims, shape, level };
            trial.check(property).map_err(|Broken(reason)| TestCaseError::fail(reason))
        };
        TestRunner::new(config).run(&(spiral::spirals(), 0.0..1.0), holds).map_err(|error| {
            match error {
                TestError::Fail(reason, _) | TestError::Abort(reason) => broken(&reason),
            }
        })
    }
}

/// The subject with one random problem.
struct Trial<'a> {
    suite: &'a Suite,
    claims: &'a subject::Claims,
    shape: Spiral,
    /// From 0 to 1: how tight the tolerance is, or whatever else the property varies.
    level: f64,
}

impl Trial<'_> {
    fn check(&self, property: Property) -> Outcome {
        const ALL: [Kind; 4] = [Kind::Autonomous, Kind::Driven, Kind::Stiff, Kind::Constrained];
        let order = |kind| match self.claims.is_control {
            true => self.on(kind, Self::follows_the_tolerance),
            false => self.on(kind, Self::shows_its_order),
        };
        match property {
            Property::NonlinearOrder => order(Kind::Autonomous),
            Property::NonAutonomousOrder => order(Kind::Driven),
            Property::StiffOrder => order(Kind::Stiff),
            Property::Index1Order => order(Kind::Constrained),
            Property::Tolerance => {
                ALL.into_iter().try_for_each(|kind| self.on(kind, Self::ends_are_accurate))
            }
            Property::DenseOutput => {
                self.on(Kind::Driven, Self::shows_its_dense_order)?;
                ALL.into_iter().try_for_each(|kind| self.on(kind, Self::dense_output_is_accurate))
            }
            Property::StabilityFunction => self.on(Kind::Linear, Self::multiplies_by_r),
            Property::CountBound => self.on(Kind::Autonomous, Self::meets_the_count_bound),
            Property::NoTrace => self.on(Kind::Driven, Self::leaves_no_trace),
        }
    }

    /// Runs `test` on the problem of this kind, which it may adapt to the method.
    fn on(&self, kind: Kind, test: fn(&Self, &mut Spiral) -> Outcome) -> Outcome {
        let mut problem = self.shape.of_kind(kind);
        if kind == Kind::Constrained && self.refuses(problem) {
            return Ok(());
        }
        test(self, &mut problem).map_err(|Broken(reason)| Broken(format!("{reason}\non {problem}")))
    }
}
