//! The iteration-count bounds, from both sides, on random problems.

use crate::random::{Manufactured, config, problems};
use collocate::iteration::bounds::{self, Class, Purpose};
use collocate::problem::System;
use collocate::scalar::{Extended, Real};
use collocate::testing::observed_order;
use collocate::{Builder, prelude::*};
use proptest::prelude::*;

type State = [Extended; 4];

/// Gauss steps with a fixed count of corrections.
#[derive(Clone, Copy, Debug)]
struct Run {
    problem: Manufactured,
    dae: bool,
    order: u32,
    class: Class,
    one_system: bool,
}

impl Run {
    /// Both orders, for each of the classes and arrangements.
    fn all(problem: Manufactured, dae: bool, classes: &[Class]) -> impl Iterator<Item = Self> {
        let settings = [(4, false), (4, true), (6, false), (6, true)];
        classes.iter().flat_map(move |&class| {
            settings.map(|(order, one_system)| Self { problem, dae, order, class, one_system })
        })
    }

    fn state(self, count: u32, step: f64, end: f64) -> State {
        macro_rules! by {
            ($kind:ident) => {{
                let split = $kind::exactly(count);
                self.pose(if self.one_system { split.one_system() } else { split }, step, end)
            }};
        }
        match self.class {
            Class::Simple => by!(Simple),
            Class::Newton => by!(Newton),
            _ => by!(ModifiedNewton),
        }
    }

    fn pose(self, iteration: impl Iteration, step: f64, end: f64) -> State {
        let (t0, model) = (Extended::ZERO, self.problem);
        let z @ [x1, x2, y1, y2] = model.solution(t0);
        match self.dae {
            true => self.solve(
                Solver::semi_explicit(model, t0, [x1, x2], [y1, y2]),
                iteration,
                step,
                end,
            ),
            false => self.solve(Solver::ode(model, t0, z), iteration, step, end),
        }
    }

    fn solve<P: System<Real = Extended>>(
        self,
        builder: Builder<P>,
        iteration: impl Iteration,
        step: f64,
        end: f64,
    ) -> State {
        let builder = builder.iteration(iteration).control(Fixed::step(Extended::from(step)));
        macro_rules! by {
            ($method:expr) => {{
                let mut solver = builder.method($method).build().unwrap();
                solver.advance_to(end.into()).unwrap();
                solver.state().try_into().unwrap()
            }};
        }
        if self.order == 4 { by!(Gauss::<2>) } else { by!(Gauss::<3>) }
    }

    fn global_order(self, count: u32) -> f64 {
        let end = 1.0 / 64.0;
        let exact = self.problem.solution(Extended::from(end));
        let error = |steps| distance(self.state(count, end / steps as f64, end), exact);
        observed_order(&[32, 64], error)
    }

    /// One step's distance from the exactly solved step.
    fn iteration_error(self, count: u32, step: f64) -> f64 {
        let solved = Self { class: Class::Newton, ..self }.state(7, step, step);
        distance(self.state(count, step, step), solved)
    }

    /// Whether that distance is O(h^power), or round-off.
    fn agrees_to(self, count: u32, power: u32) -> bool {
        // As short as round-off allows, so that the leading term rules.
        let mut errors =
            (70 / power as i32..).map(|k| self.iteration_error(count, 0.5_f64.powi(k)));
        let mut last = [errors.next().unwrap(), errors.next().unwrap()];
        while last[1] > 1e-28 {
            last = [last[1], errors.next().unwrap()];
        }
        let [coarse, fine] = last;
        fine < 1e-31 || (coarse / fine).log2() > f64::from(power) - 0.5
    }

    fn needed(self, purpose: Purpose) -> u32 {
        bounds::runge_kutta(self.class, purpose, self.order).unwrap()
    }

    fn check_sharp(self, purpose: Purpose, power: u32) {
        let needed = self.needed(purpose);
        assert!(self.agrees_to(needed, power), "{needed} are too few for {purpose:?}: {self:?}");
        assert!(
            !self.agrees_to(needed - 1, power),
            "{needed} are too many for {purpose:?}: {self:?}"
        );
    }
}

fn distance(a: State, b: State) -> f64 {
    a.into_iter().zip(b).map(|(a, b)| (a - b).abs().to_f64()).fold(0.0, f64::max)
}

const NEWTONS: [Class; 2] = [Class::Newton, Class::ModifiedNewton];

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_order_on_a_dae_follows_the_count(problem in problems()) {
        for run in Run::all(problem, true, &NEWTONS) {
            let needed = run.needed(Purpose::DaeOrder);
            for count in 1..=needed + 1 {
                let gained = if run.class == Class::Newton { 1 << count } else { count + 1 };
                let (expected, observed) = (run.order.min(gained), run.global_order(count));
                prop_assert!(
                    (observed - f64::from(expected)).abs() < 0.3,
                    "order {observed} with {count} iterations: {run:?}"
                );
                prop_assert_eq!(expected == run.order, count >= needed);
            }
        }
    }

    #[test]
    fn the_dae_bounds_are_sharp(problem in problems()) {
        for run in Run::all(problem, true, &NEWTONS) {
            run.check_sharp(Purpose::DaeFixedStep, run.order + 1);
            run.check_sharp(Purpose::DaeEstimate, run.order + 2);
        }
    }

    #[test]
    fn the_ode_bounds_are_sharp(problem in problems()) {
        for run in Run::all(problem, false, &[Class::Simple, Class::Newton, Class::ModifiedNewton]) {
            let purpose = match run.one_system {
                true => Purpose::OdeEstimateOneSystem,
                false => Purpose::OdeEstimateSplit,
            };
            run.check_sharp(purpose, run.order + 2);
        }
    }

    #[test]
    fn simple_iteration_gains_the_contraction_factor_and_no_order(problem in problems()) {
        for run in Run::all(problem, true, &[Class::Simple]) {
            let [early, late] = [6, 16].map(|count| run.iteration_error(count, 1e-5));
            let factor = (late / early).powf(0.1);
            prop_assert!((factor / problem.contraction - 1.0).abs() < 0.05, "{factor}: {run:?}");
            let order = run.global_order(3);
            prop_assert!((order - 1.0).abs() < 0.1, "order {order}: {run:?}");

            let step: f64 = 1.0 / 128.0;
            let count = bounds::simple_on_dae(run.order, step, problem.contraction).unwrap();
            prop_assert!(run.iteration_error(count, step) < step.powi(run.order as i32 + 2));
        }
    }
}

#[test]
fn the_bounds_are_the_formulas_of_the_paper() {
    type Holds = fn(u32, u32) -> bool;
    let formulas: [(Class, Purpose, Holds); 12] = [
        (Class::Newton, Purpose::DaeOrder, |n, s| 1 << n >= s),
        (Class::Newton, Purpose::DaeFixedStep, |n, s| 1 << n > s),
        (Class::Newton, Purpose::DaeEstimate, |n, s| 1 << n >= s + 2),
        (Class::Newton, Purpose::OdeEstimateOneSystem, |n, s| 2 << n >= s + 3),
        (Class::Newton, Purpose::OdeEstimateSplit, |n, s| 2 << n >= s + 2),
        (Class::ModifiedNewton, Purpose::DaeOrder, |n, s| n + 1 >= s),
        (Class::ModifiedNewton, Purpose::DaeFixedStep, |n, s| n >= s),
        (Class::ModifiedNewton, Purpose::DaeEstimate, |n, s| n > s),
        (Class::ModifiedNewton, Purpose::OdeEstimateOneSystem, |n, s| 2 * n > s),
        (Class::ModifiedNewton, Purpose::OdeEstimateSplit, |n, s| 2 * n >= s),
        (Class::Simple, Purpose::OdeEstimateOneSystem, |n, s| n > s),
        (Class::Simple, Purpose::OdeEstimateSplit, |n, s| n >= s),
    ];
    for order in 1..20 {
        for (class, purpose, holds) in formulas {
            let least = (1..30).find(|&count| holds(count, order));
            assert_eq!(bounds::runge_kutta(class, purpose, order), least, "{class:?} {purpose:?}");
        }
        assert_eq!(bounds::runge_kutta(Class::Simple, Purpose::DaeOrder, order), None);
        let simple = f64::from(order + 2) * 0.013_f64.ln() / 0.7_f64.ln();
        assert_eq!(bounds::simple_on_dae(order, 0.013, 0.7), Some(simple.ceil() as u32));
    }
    for outside in [0.0, 1.0, -0.5, f64::NAN, f64::INFINITY] {
        assert_eq!(bounds::simple_on_dae(4, 0.1, outside), None);
        assert_eq!(bounds::simple_on_dae(4, outside, 0.1), None);
    }
}
