//! Doses, by `add_to_state` and by a model's schedule.

use collocate::prelude::*;
use collocate::{Cause, Error, Setting};
use proptest::prelude::*;

use crate::{ATOL, RTOL, assert_equals};

/// x' = -k x, where the share f of each dose arrives, and an alarm at a level.
#[derive(Clone)]
struct Patient {
    times: Vec<f64>,
    amounts: Vec<f64>,
    alarm: f64,
    log: Vec<(f64, usize)>,
}

impl ParametricOde<1, 2> for Patient {
    fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[k, _]: &[T; 2]) -> [T; 1] {
        [-k * x]
    }
}

impl ParametricEvents<1, 2> for Patient {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T], _p: &[T; 2]) -> [T; 1] {
        [x[0] - self.alarm]
    }
    fn schedule(&self) -> &[f64] {
        &self.times
    }
    fn jump<T: Scalar>(&self, event: Event, _t: T, x: &mut [T], &[_, f]: &[T; 2]) {
        if let Some(dose) = event.index.checked_sub(1) {
            x[0] += f * self.amounts[dose];
        }
    }
    fn respond(&mut self, event: Event, t: f64, _x: &[f64]) -> Response {
        self.log.push((t, event.index));
        if event.index == 0 { Response::Stop } else { Response::Continue }
    }
}

const K: f64 = 0.7;
const F: f64 = 0.8;

fn patient(doses: &[(f64, f64)], alarm: f64) -> Parametric<Patient, 2> {
    let (times, amounts) = doses.iter().copied().unzip();
    Parametric::new(Patient { times, amounts, alarm, log: vec![] }, [K, F])
}

/// The amount at `t` from the doses since time 0, and its derivative to k.
fn exact(doses: &[(f64, f64)], t: f64) -> [f64; 2] {
    let given = doses.iter().filter(|dose| (0.0..=t).contains(&dose.0));
    given.fold([0.0; 2], |[x, to_k], &(time, amount)| {
        let left = F * amount * (-K * (t - time)).exp();
        [x + left, to_k - (t - time) * left]
    })
}

macro_rules! solver {
    ($model:expr) => {
        Solver::ode($model, 0.0, [0.0])
            .rtol(RTOL)
            .atol(ATOL)
            .events([Crossing::Falling])
            .sensitivities([Vary::Parameter(0), Vary::Parameter(1)])
            .build()?
    };
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// So few times are drawn from that most lists have ties, and doses before, at and after both ends.
    #[test]
    fn every_dose_is_given_once(mut doses in prop::collection::vec((-1..6, 0.1..2.0), 0..9)) {
        doses.sort_by_key(|dose| dose.0);
        let doses: Vec<_> = doses.iter().map(|&(time, amount)| (f64::from(time) * 0.5, amount)).collect();
        let mut scheduled = solver!(patient(&doses, -1.0));
        for _ in 0..2 {
            scheduled.reset(0.0, &[0.0])?;
            for sample in scheduled.sample_every(2.0, 0.25) {
                let (t, [x]) = sample?;
                assert_equals(x, exact(&doses, t)[0]);
            }
        }
        let mut by_hand = solver!(patient(&[], -1.0));
        for &(time, amount) in doses.iter().filter(|dose| (0.0..=2.0).contains(&dose.0)) {
            by_hand.advance_to(time)?;
            by_hand.add_to_state(0, F * amount)?;
        }
        by_hand.advance_to(2.0)?;
        let [x, to_k] = exact(&doses, 2.0);
        for (solver, to_f) in [(scheduled, x / F), (by_hand, 0.0)] {
            assert_equals(solver.state()[0], x);
            assert_equals(solver.sensitivities()[0][0], to_k);
            assert_equals(solver.sensitivities()[1][0], to_f);
        }
    }
}

#[test]
fn a_dose_at_an_event_moves_with_its_time() -> Result<(), Error> {
    // From 2 F the level falls to 1 at τ = ln(2 F) / k, so x(3) = 4 exp(-k (3 - τ)) = 8 F exp(-3 k).
    let mut solver = solver!(patient(&[(0.0, 2.0)], 1.0));
    assert!(matches!(solver.advance_to(3.0)?, Stop::Event(Event { index: 0, .. })));
    solver.add_to_state(0, 3.0)?;
    solver.model_mut().model.alarm = -1.0;
    solver.advance_to(3.0)?;
    let x = 8.0 * F * (-3.0 * K).exp();
    assert_equals(solver.state()[0], x);
    assert_equals(solver.sensitivities()[0][0], -3.0 * x);
    assert_equals(solver.sensitivities()[1][0], x / F);
    Ok(())
}

#[test]
fn a_schedule_may_grow_and_is_recorded_on_both_sides() -> Result<(), Error> {
    let (mut solver, mut trajectory) = (solver!(patient(&[(1.0, 1.0)], -1.0)), Trajectory::new());
    solver.advance_recorded(1.0, &mut trajectory)?;
    solver.model_mut().model.times.extend([1.0, 2.0]);
    solver.model_mut().model.amounts.extend([2.0, 4.0]);
    solver.advance_recorded(3.0, &mut trajectory)?;
    assert_eq!(solver.model().model.log, [(1.0, 1), (1.0, 2), (2.0, 3)]);
    for t in [0.999, 1.0, 1.999, 2.0, 3.0] {
        assert_equals(trajectory.at(t)?[0], exact(&[(1.0, 3.0), (2.0, 4.0)], t)[0]);
    }
    Ok(())
}

#[test]
fn faulty_schedules_are_refused_and_skip_nothing() -> Result<(), Error> {
    for (times, end) in [([5.0, 1.0], 3.0), ([1.0, f64::NAN], 3.0), ([-2.0, -1.0], -3.0)] {
        let mut solver = solver!(patient(&times.map(|time| (time, 1.0)), -1.0));
        assert_eq!(solver.advance_to(end).unwrap_err().cause(), Cause::Invalid(Setting::Schedule));
        assert_eq!((solver.time(), solver.state()), (0.0, &[0.0][..]));
    }
    let mut solver = solver!(patient(&[(1.0, f64::NAN)], -1.0));
    assert!(solver.advance_to(2.0).is_err() && solver.advance_to(2.0).is_err());
    solver.model_mut().model.amounts[0] = 1.0;
    solver.advance_to(2.0)?;
    assert_equals(solver.state()[0], exact(&[(1.0, 1.0)], 2.0)[0]);
    Ok(())
}

/// An infusion of one unit in each period, from its phase `from` for a thousandth of it.
struct Pump {
    period: f64,
    from: f64,
}

impl Ode<1> for Pump {
    fn rhs<T: Scalar>(&self, t: T, _x: &[T; 1]) -> [T; 1] {
        let phase = t % self.period / self.period;
        [T::from(if self.from <= phase && phase < self.from + 1e-3 {
            1e3 / self.period
        } else {
            0.0
        })]
    }
}

#[test]
fn no_period_of_a_remainder_is_missed() -> Result<(), Error> {
    for (period, from) in
        [0.1, 0.7, 24.0].into_iter().flat_map(|it| [0.0, 0.4, 0.9985].map(|from| (it, from)))
    {
        let mut solver = Solver::ode(Pump { period, from }, 0.0, [0.0]).build()?;
        solver.advance_to(30.0 * period)?;
        assert!(
            (solver.state()[0] - 30.0).abs() < 1e-3,
            "{period} from {from}: {:?}",
            solver.state()
        );
    }
    Ok(())
}

/// x' = -y and y² = x, in two forms.
struct Root;

impl Ode<2> for Root {
    fn rhs<T: Scalar>(&self, _t: T, &[x, y]: &[T; 2]) -> [T; 2] {
        [-y, y * y - x]
    }
}

impl Implicit<2> for Root {
    fn residual<T: Scalar>(&self, _t: T, &[x, y]: &[T; 2], &[dx, _]: &[T; 2]) -> [T; 2] {
        [dx + y, y * y - x]
    }
}

#[test]
fn a_dose_corrects_the_constraints_or_changes_nothing() -> Result<(), Error> {
    macro_rules! check {
        ($builder:expr) => {
            let mut solver = $builder.rtol(RTOL).atol(ATOL).build()?;
            solver.advance_to(2.0)?;
            let before = solver.state().to_vec();
            for (component, amount) in [(1, 1.0), (2, 1.0), (0, f64::NAN)] {
                let error = solver.add_to_state(component, amount).unwrap_err();
                assert_eq!(error.cause(), Cause::Invalid(Setting::Dose));
            }
            assert!(solver.add_to_state(0, -2.0).is_err());
            assert_eq!(solver.state(), before);
            solver.add_to_state(0, 8.0)?;
            assert_equals(solver.state()[1], 3.0);
            solver.advance_to(4.0)?;
            assert_equals(solver.state()[0], 4.0);
        };
    }
    check!(Solver::mass_matrix(&Root, [[1.0, 0.0], [0.0, 0.0]], 0.0, [4.0, 2.0]));
    check!(Solver::implicit(&Root, 0.0, [4.0, 2.0], [-2.0, 0.0]));
    Ok(())
}
