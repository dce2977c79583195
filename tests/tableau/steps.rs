//! Single steps and adaptive solves, with tableaux of every structure.

use collocate::Cause;
use collocate::prelude::*;
use collocate::scalar::Coefficient;
use collocate::tableau::{Analysis, Butcher, DormandPrince, Esdirk43, Rk4};
use collocate::testing::{
    collocation_tableaux, diagonally_implicit_tableaux, explicit_tableaux, linear_problems,
    observed_order, polynomial_problems, tableaux,
};
use proptest::prelude::*;

use crate::common::{
    Crouzeix, LobattoIIIB, Nilpotent, Orders, RankOne, Shuffled, cases, curved, curved_solution,
    sirk_nodes,
};
use crate::precision::Cash;

/// One model type, since each compiles its own steppers.
#[derive(Clone, Copy)]
enum Model {
    Curved,
    /// x' = λx for a complex λ.
    Linear(f64, f64),
    /// The curved problem, drawn to its solution at a rate of 10^6.
    Stiff,
}

impl Ode<2> for Model {
    fn rhs<T: Scalar>(&self, t: T, state @ &[x, y]: &[T; 2]) -> [T; 2] {
        match *self {
            Self::Curved => curved(t, state),
            Self::Linear(re, im) => [re * x - im * y, im * x + re * y],
            Self::Stiff => {
                let [dx, dy] = curved(t, state);
                [dx - 1e6 * (x - curved_solution(t)[0]), dy]
            }
        }
    }
}

fn error(t: f64, state: &[f64]) -> f64 {
    let [x, y] = curved_solution(t);
    (state[0] - x).hypot(state[1] - y)
}

fn fixed_steps<const S: usize>(
    tableau: Butcher<S>,
    model: Model,
    start: [f64; 2],
    count: usize,
) -> [f64; 2] {
    let builder = Solver::ode(model, 0.0, start).method(tableau);
    let mut solver = builder.control(Fixed::step(1.0 / count as f64)).build().unwrap();
    solver.advance_to(1.0).unwrap();
    [solver.state()[0], solver.state()[1]]
}

fn assert_step_is_r<const S: usize>(tableau: Butcher<S>, re: f64, im: f64) {
    let (x, y) = Analysis::of(tableau).unwrap().stability_function().at(re, im);
    let step = fixed_steps(tableau, Model::Linear(re, im), [1.0, 0.0], 1);
    assert!(
        (step[0] - x).hypot(step[1] - y) < 1e-11 * x.hypot(y).max(1.0),
        "{step:?} for {x}, {y}"
    );
}

/// Solves to t = 2 at two tolerances, checking the error after every step.
macro_rules! assert_adaptive {
    ($model:expr, $($choice:tt)*) => {
        for tolerance in [1e-4, 1e-7] {
            let builder = Solver::ode($model, 0.0, [1.0, 1.0]).rtol(tolerance).atol(tolerance);
            let mut solver = builder$($choice)*.build().unwrap();
            let mut steps = 0.0_f64;
            while solver.time() < 2.0 {
                let before = solver.time();
                solver.step_toward(2.0).unwrap();
                steps += 1.0;
                // Each step may add a local error of about the tolerance.
                let allowed = 5.0 * tolerance * steps;
                let (end, middle) = (solver.time(), 0.5 * (before + solver.time()));
                assert!(error(end, solver.state()) < allowed, "at {end}, for {tolerance}");
                let inside = error(middle, &solver.interpolate(middle).unwrap()[..]);
                assert!(inside < allowed, "at {middle}");
            }
            assert!(steps < 5000.0, "{steps} steps");
        }
    };
}

/// The ready suite tests the tableau's own type, in extended precision.
fn is_adaptive_as_a_value<T: Tableau<S>, const S: usize>(tableau: T, _: Orders) {
    let tableau = Butcher::of(tableau);
    assert_adaptive!(Model::Curved, .method(tableau));
    assert_adaptive!(Model::Curved, .method(tableau).control(Richardson::default()));
    if Analysis::of(tableau).unwrap().stability_function().at_infinity().is_some() {
        assert_adaptive!(Model::Stiff, .method(tableau));
    }
}
for_catalogue!(is_adaptive_as_a_value);

#[test]
fn embedded_control_needs_an_estimate() {
    assert_adaptive!(Model::Curved, .method(Butcher::of(Esdirk43)).control(Embedded::default()));
    assert_adaptive!(Model::Curved, .method(Butcher::of(DormandPrince)).control(Embedded::default()));
    let builder =
        Solver::ode(Model::Curved, 0.0, [1.0, 1.0]).method(Rk4).control(Embedded::default());
    assert!(matches!(builder.build().unwrap_err().cause(), Cause::Unsuitable(_)));
}

fn assert_works<const S: usize>(tableau: impl Into<Butcher<S>>, order: f64) {
    let tableau = tableau.into();
    let error_after = |count| error(1.0, &fixed_steps(tableau, Model::Curved, [1.0, 1.0], count));
    let observed = observed_order(&[128, 256], error_after);
    assert!((observed - order).abs() < 0.1, "order {observed}");
    assert_step_is_r(tableau, -30.0, 7.0);
    assert_adaptive!(Model::Curved, .method(tableau).control(Richardson::default()));
}

#[test]
fn an_explicit_stage_may_follow_an_implicit_block() {
    assert_works(LobattoIIIB, 4.0);
}

#[test]
fn stages_may_come_in_any_order() {
    assert_works(Shuffled, 4.0);
    assert_works(Butcher::collocation([0.7, 0.0, 0.4]), 3.0);
    assert_works(Butcher::collocation([1.0, 1.0 / 3.0]), 3.0);
    assert_works(Butcher::new([[0.0, 1.0], [0.0, 0.0]], [0.5, 0.5], [1.0, 0.0]), 2.0);
}

#[test]
fn the_matrix_may_be_defective_or_singular() {
    assert_works(Butcher::collocation(sirk_nodes()), 3.0);
    assert_works(RankOne, 2.0);
    assert_works(Nilpotent, 2.0);
}

#[test]
fn nodes_may_lie_outside_the_step() {
    assert_works(Crouzeix, 4.0);
    assert_works(Butcher::collocation([-0.5, 1.5]), 2.0);
}

#[test]
fn twelve_digits_are_enough_to_solve_with() {
    assert_adaptive!(Model::Stiff, .method(Butcher::of(Cash)).control(Richardson::default()));
}

/// The implicit midpoint rule, which claims the order `P`.
#[derive(Clone, Copy)]
struct ByHand<const P: usize>;

impl<const P: usize> Tableau<1> for ByHand<P> {
    const A: [[Coefficient; 1]; 1] = [[Coefficient::ratio(1, 2)]];
    const B: [Coefficient; 1] = [Coefficient::new(1.0)];
    const C: [Coefficient; 1] = [Coefficient::ratio(1, 2)];
    const ORDER: usize = P;
}

#[test]
fn a_tableau_written_by_hand_is_checked_and_solves() {
    assert_adaptive!(Model::Curved, .method(ByHand::<2>));
    let refusal =
        Solver::ode(Model::Curved, 0.0, [1.0, 1.0]).method(ByHand::<3>).build().unwrap_err();
    assert!(refusal.to_string().contains("does not have the order it declares"), "{refusal}");
}

#[test]
fn build_says_what_is_wrong_with_a_tableau() {
    let euler = Butcher::new([[1.0]], [1.0], [1.0]);
    for (tableau, reason) in [
        (Butcher::new([[f64::INFINITY]], [1.0], [1.0]), "not finite"),
        (Butcher::new([[1.0]], [1.0], [0.5]), "does not sum to its node"),
        (Butcher::new([[1.0]], [0.9], [1.0]), "weights do not sum to 1"),
        (euler.with_order(0), "order 0"),
        (euler.with_order(2), "the order it declares"),
        (euler.with_embedded([0.5]), "embedded weights do not sum to 1"),
        (euler.with_embedded([1.0]), "estimate no error"),
    ] {
        let builder = Solver::ode(Model::Curved, 0.0, [1.0, 1.0]).method(tableau);
        let refusal = builder.control(Fixed::step(0.1)).build().unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

proptest! {
    #![proptest_config(cases(128))]

    #[test]
    fn a_random_tableau_takes_a_step_of_r(
        tableau in prop_oneof![
            tableaux::<4>(),
            explicit_tableaux::<4>(),
            diagonally_implicit_tableaux::<4>(),
            collocation_tableaux::<4>(),
        ],
        re in -0.7..0.0,
        im in -0.7..0.7,
    ) {
        assert_step_is_r(tableau, re, im);
    }

    #[test]
    fn collocation_is_exact_on_polynomials(
        tableau in collocation_tableaux::<3>(),
        problem in polynomial_problems(3, 1e4),
    ) {
        let builder = Solver::ode(problem.clone(), 0.0, problem.solution(0.0)).method(tableau);
        let mut solver = builder.control(Fixed::step(1.0)).build()?;
        solver.advance_to(1.0)?;
        for t in [0.4, 1.0] {
            prop_assert!((solver.interpolate(t)?[0] - problem.solution(t)[0]).abs() < 1e-10);
        }
    }

    #[test]
    fn linear_problems_have_the_solutions_they_state(problem in linear_problems::<3>(1e5)) {
        let builder = Solver::ode(problem.clone(), 0.0, problem.solution(0.0)).method(RadauIIA::<3>);
        let mut solver = builder.rtol(1e-8).atol(1e-8).build()?;
        solver.advance_to(0.5)?;
        for (found, exact) in solver.state().iter().zip(problem.solution(0.5)) {
            prop_assert!((found - exact).abs() < 1e-7);
        }
    }
}
