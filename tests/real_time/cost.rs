//! The work of a tick, against counts made by hand.

use collocate::Stats;
use collocate::solver::TickCost;
use collocate::tableau::LobattoIIIA;

use super::*;

/// Evaluations, Jacobians, factorisations and corrections.
type Work = [u64; 4];

fn stated(cost: TickCost) -> Work {
    [cost.evaluations, cost.jacobians, cost.factorisations, cost.iterations]
}

fn spent(before: Stats, after: Stats) -> Work {
    let counts = |s: Stats| [s.evaluations, s.jacobians, s.factorisations, s.iterations];
    core::array::from_fn(|i| counts(after)[i] - counts(before)[i])
}

fn is_within(work: Work, bound: Work) -> bool {
    work.iter().zip(bound).all(|(&work, bound)| work <= bound)
}

fn every_tick_costs(tableau: Butcher<2>, iteration: impl Iteration, expected: Work) {
    let mut plant = lag(Lag { drag: 20.0, ..LINEAR }, tableau, iteration);
    assert_eq!(stated(plant.tick_cost().unwrap()), expected, "{tableau:?}");
    for tick in 0..200 {
        let before = plant.stats();
        if tick < 150 {
            plant.model_mut().input = jumping(tick);
        }
        plant.tick().unwrap();
        assert_eq!(spent(before, plant.stats()), expected, "tick {tick} of {tableau:?}");
    }
}

#[test]
fn an_ode_costs_the_same_on_every_tick() {
    let diagonal = Butcher::new([[0.25, 0.0], [0.75, 0.25]], [0.75, 0.25], [0.25, 1.0]);
    let singular = Butcher::new([[0.125, 0.125], [0.375, 0.375]], [0.5, 0.5], [0.25, 0.75]);
    let heun = Butcher::new([[0.0, 0.0], [1.0, 0.0]], [0.5, 0.5], [0.0, 1.0]);
    for (tableau, evaluations, systems, implicit_stages) in [
        (RadauIIA::<2>.into(), 6, 1, 2),
        (Gauss::<2>.into(), 8, 1, 2),
        (LobattoIIIA::<2>.into(), 4, 1, 1),
        (diagonal, 6, 2, 2),
        (singular, 8, 1, 2),
        (heun, 2, 0, 0),
    ] {
        let corrections = 3 * systems;
        let work =
            |jacobians, factorisations| [evaluations, jacobians, factorisations, corrections];
        every_tick_costs(tableau, ModifiedNewton::exactly(3), work(systems, systems));
        every_tick_costs(tableau, Newton::exactly(3), work(3 * implicit_stages, corrections));
        every_tick_costs(tableau, Simple::exactly(3), work(0, 0));
    }
}

#[test]
fn a_dae_stays_within_its_bound_while_its_constraint_jumps() {
    for (index, bound) in [(1, [6, 1, 1, 3]), (2, [7, 1, 1, 3])] {
        let mut plant = driven(index, RadauIIA::<2>, 3);
        assert_eq!(stated(plant.tick_cost().unwrap()), bound);
        let mut most = [0; 4];
        for tick in 0..2000 {
            let before = plant.stats();
            plant.model_mut().input = 0.3 * jumping(tick);
            plant.tick().unwrap();
            let work = spent(before, plant.stats());
            most = core::array::from_fn(|i| most[i].max(work[i]));
        }
        assert_eq!(most, bound, "index {index}");
    }
}

#[test]
fn a_failed_tick_costs_no_more_and_changes_nothing() {
    let mut plant = driven(1, RadauIIA::<2>, 3);
    plant.model_mut().input = 0.1;
    plant.tick().unwrap();
    let mut undisturbed = plant.clone();
    for input in [f32::NAN, f32::INFINITY, 1e30] {
        let before = plant.stats();
        plant.model_mut().input = input;
        let cause = plant.tick().unwrap_err().cause();
        assert!(matches!(cause, collocate::Cause::FixedStepFailed(_)), "{cause:?}");
        assert!(is_within(spent(before, plant.stats()), stated(plant.tick_cost().unwrap())));
        assert_eq!((plant.time(), plant.state()), (undisturbed.time(), undisturbed.state()));
    }
    plant.model_mut().input = 0.1;
    assert_eq!(plant.tick(), undisturbed.tick());
    assert_eq!(plant.state(), undisturbed.state());
}
