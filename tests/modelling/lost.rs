//! Models that read `value()`: each solve is right, or says that a derivative is lost.

use collocate::prelude::*;
use collocate::{Cause, Error};

use crate::{ATOL, RTOL, assert_equals};

/// Ways to write a product.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Generic,
    Plain,
    /// By the chain rule, by hand.
    Linearised,
    /// With a branch on the value, and a table whose segment the value picks.
    Table,
    LosesFirst,
    LosesSecond,
    /// Loses a millionth of the first factor.
    LosesLittle,
    /// Loses the first factor once it is below 0.5.
    LosesLater,
}

use Way::*;

const SOUND: [Way; 4] = [Generic, Plain, Linearised, Table];

impl Way {
    fn product<T: Scalar>(self, a: T, b: T) -> T {
        match self {
            Plain => call_plain([a, b], |[a, b]| [a * b])[0],
            Linearised => a.value() * b + (a - a.value()) * b.value(),
            Table if a.value() > 0.0 => {
                let node = (a.value() * 64.0).floor() / 64.0;
                node * b + (a - node) * b
            }
            LosesFirst => a.value() * b,
            LosesSecond => a * b.value(),
            LosesLittle => (a * (1.0 - 1e-6) + a.value() * 1e-6) * b,
            LosesLater if a < 0.5 => a.value() * b,
            _ => a * b,
        }
    }
}

/// x' = -x - x p, until x p falls to `level`, where x becomes x p.
struct Decay {
    rhs: Way,
    condition: Way,
    jump: Way,
    level: f64,
}

impl ParametricOde<1, 1> for Decay {
    fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[p]: &[T; 1]) -> [T; 1] {
        [-x - self.rhs.product(x, p)]
    }
}

impl ParametricEvents<1, 1> for Decay {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T], &[p]: &[T; 1]) -> [T; 1] {
        [self.condition.product(x[0], p) - self.level]
    }
    fn jump<T: Scalar>(&self, _event: Event, _t: T, x: &mut [T], &[p]: &[T; 1]) {
        x[0] = self.jump.product(x[0], p);
    }
    fn respond(&mut self, _event: Event, _t: f64, _x: &[f64]) -> Response {
        Response::Continue
    }
}

/// The derivatives of x(2) to x(0) = 1 and to p.
fn gradient(model: Decay, p: f64) -> Result<[f64; 2], Error> {
    let mut solver = Solver::ode(Parametric::new(model, [p]), 0.0, [1.0])
        .rtol(RTOL)
        .atol(ATOL)
        .events([Crossing::Falling])
        .sensitivities([Vary::Initial(0), Vary::Parameter(0)])
        .build()?;
    solver.advance_to(2.0)?;
    Ok(solver.sensitivities().map(|block| block[0]))
}

#[test]
fn sensitivities_are_right_or_refused() -> Result<(), Error> {
    let decay = |rhs| Decay { rhs, condition: Generic, jump: Generic, level: -1.0 };
    for p in [1.0, 1e-12, 0.0] {
        let x = (-2.0 * (1.0_f64 + p)).exp();
        for way in SOUND {
            let [to_start, to_p] = gradient(decay(way), p)?;
            assert_equals(to_start, x);
            assert_equals(to_p, -2.0 * x);
        }
        let error = gradient(decay(LosesSecond), p).unwrap_err();
        assert_eq!(error.cause(), Cause::LostDerivative { equation: 0 });
    }
    for way in [LosesFirst, LosesLittle, LosesLater] {
        let error = gradient(decay(way), 1.0).unwrap_err();
        assert_eq!(error.cause(), Cause::LostDerivative { equation: 0 }, "{way:?}");
        assert!(
            error.to_string().contains("`value()`") && (error.time() > 0.0) == (way == LosesLater)
        );
    }
    Ok(())
}

#[test]
fn so_are_those_through_an_event() -> Result<(), Error> {
    let decay = |condition, jump| Decay { rhs: Generic, condition, jump, level: 0.2 };
    let x = 0.5 * (-3.0_f64).exp();
    for way in SOUND {
        let [to_start, to_p] = gradient(decay(way, way), 0.5)?;
        assert_equals(to_start, x);
        assert_equals(to_p, 0.0);
    }
    for way in [LosesFirst, LosesSecond] {
        for model in [decay(way, Generic), decay(Generic, way)] {
            assert!(gradient(model, 0.5).unwrap_err().to_string().contains("`value()`"));
        }
    }
    Ok(())
}

/// x' = -k (x - s) + s', with s = t² / 100, and perhaps with its Jacobian.
struct Follower {
    stiffness: f64,
    of_state: Way,
    of_time: Way,
    supplied: bool,
}

impl Ode<1> for Follower {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        let pull = self.of_state.product(x, T::from(self.stiffness));
        [(self.of_time.product(t, t) * self.stiffness + 2.0 * t) / 100.0 - pull]
    }
    fn jacobian(&self, _t: f64, _x: &[f64; 1]) -> Option<[[f64; 1]; 1]> {
        self.supplied.then_some([[-self.stiffness]])
    }
}

#[test]
fn a_stall_is_explained_and_a_run_that_works_is_left_alone() -> Result<(), Error> {
    let start = |stiffness, supplied| {
        Solver::ode(
            Follower { stiffness, of_state: LosesFirst, of_time: LosesFirst, supplied },
            10.0,
            [1.0],
        )
    };
    for most in [200, 1_000_000] {
        let mut solver = start(1e9, false).max_steps(most).build()?;
        let error = solver.advance_to(20.0).unwrap_err();
        assert_eq!(error.cause(), Cause::LostDerivative { equation: 0 });
        assert!(solver.stats().steps < 5000);
        assert!((solver.state()[0] - solver.time().powi(2) / 100.0).abs() < 1e-5);
    }
    for (stiffness, supplied) in [(1e9, true), (1.0, false), (2e3, false)] {
        let mut solver = start(stiffness, supplied).build()?;
        solver.advance_to(20.0)?;
        assert!((solver.state()[0] - 4.0).abs() < 1e-4);
    }
    let mut short = start(1.0, false).max_step_size(1e-4).max_steps(100).build()?;
    assert_eq!(short.advance_to(20.0).unwrap_err().cause(), Cause::StepLimit);
    Ok(())
}

#[test]
fn hermite_methods_need_the_time_and_higher_derivatives_too() -> Result<(), Error> {
    let solve = |of_state, of_time| {
        let model = Follower { stiffness: 1.0, of_state, of_time, supplied: false };
        let mut solver = Solver::ode(model, 10.0, [1.0]).method(Hermite::<2>).build()?;
        solver.advance_to(20.0).map(|_| solver.state()[0])
    };
    assert_equals(solve(Table, Table)?, 4.0);
    for (of_state, of_time) in [(LosesFirst, Generic), (Generic, LosesFirst), (Generic, Linearised)]
    {
        assert_eq!(
            solve(of_state, of_time).unwrap_err().cause(),
            Cause::LostDerivative { equation: 0 }
        );
    }
    Ok(())
}

/// x' = v and v' = y, where the constraint says that y, v or x times 2 is t², at index 1, 2 or 3.
struct Driven {
    index: usize,
    of_state: Way,
    of_time: Way,
    force: Way,
}

impl SemiExplicit<2, 1> for Driven {
    fn rhs<T: Scalar>(&self, _t: T, &[_, v]: &[T; 2], &[y]: &[T; 1]) -> [T; 2] {
        [v, self.force.product(y, T::from(1.0))]
    }
    fn constraint<T: Scalar>(&self, t: T, &[x, v]: &[T; 2], &[y]: &[T; 1]) -> [T; 1] {
        [self.of_state.product([y, v, x][self.index - 1], T::from(2.0))
            - self.of_time.product(t, t)]
    }
}

#[test]
fn the_start_of_a_dae_is_right_or_refused() -> Result<(), Error> {
    let start = |index, of_state, of_time, force| {
        let x0 = if index == 3 { [2.0, 2.0] } else { [0.0, 2.0] };
        let builder =
            Solver::semi_explicit(Driven { index, of_state, of_time, force }, 2.0, x0, [0.0]);
        if index == 1 { builder.build() } else { builder.detect_index().build() }
    };
    for (index, y) in [(1, 2.0), (2, 2.0), (3, 1.0)] {
        let ways = if index < 3 { &SOUND[..] } else { &[Generic, Table] };
        for &way in ways {
            assert_equals(start(index, way, way, Plain)?.state()[2], y);
        }
        let lost = Cause::LostDerivative { equation: 2 };
        assert_eq!(start(index, LosesFirst, Generic, Generic).unwrap_err().cause(), lost);
        let timed =
            start(index, Generic, LosesFirst, Generic).map(drop).map_err(|error| error.cause());
        assert_eq!(timed, if index == 1 { Ok(()) } else { Err(lost) });
    }
    assert_equals(start(1, Plain, Plain, Plain)?.slope()?[2], 2.0);
    assert!(start(1, Generic, LosesFirst, Generic)?.slope().is_err());
    for way in [Plain, Linearised] {
        assert!(start(3, Generic, way, Generic).is_err());
    }
    Ok(())
}
