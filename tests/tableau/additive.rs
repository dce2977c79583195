//! Additive pairs on models in two parts. The ready suite tests their orders too.

use std::cell::Cell;

use collocate::Cause;
use collocate::method::IntoMethod;
use collocate::prelude::*;
use collocate::tableau::{AdditiveTableau, Ark436, Butcher, Esdirk43};
use collocate::testing::observed_order;

use crate::allocations::count_allocations;
use crate::common::{curved, curved_solution};
use crate::published::{Ascher, PareschiRusso};

/// The curved problem, a component in each part, and drawn to its solution at the given rate.
#[derive(Default)]
struct Split {
    rate: f64,
    /// The calls of the non-stiff part with anything but plain numbers.
    derivatives: Cell<u32>,
}

impl SplitOde<2> for Split {
    fn stiff<T: Scalar>(&self, t: T, state: &[T; 2]) -> [T; 2] {
        [curved(t, state)[0] - self.rate * (state[0] - curved_solution(t)[0]), T::from(0.0)]
    }

    fn non_stiff<T: Scalar>(&self, t: T, state: &[T; 2]) -> [T; 2] {
        self.derivatives.set(self.derivatives.get() + u32::from(size_of::<T>() > size_of::<f64>()));
        [T::from(0.0), curved(t, state)[1]]
    }
}

fn error(t: f64, state: &[f64]) -> f64 {
    let [x, y] = curved_solution(t);
    (state[0] - x).hypot(state[1] - y)
}

fn order<Kind>(method: impl IntoMethod<Kind> + Copy) -> f64 {
    observed_order(&[128, 256], |count| {
        let builder = Solver::split_ode(Split::default(), 0.0, [1.0; 2]).method(method);
        let mut solver = builder.control(Fixed::step(1.0 / count as f64)).build().unwrap();
        solver.advance_to(1.0).unwrap();
        error(1.0, solver.state())
    })
}

#[test]
fn pairs_show_their_published_orders() {
    for (observed, published) in
        [(order(Ark436), 4.0), (order(Ascher), 3.0), (order(PareschiRusso), 2.0)]
    {
        assert!((observed - published).abs() < 0.1, "{observed} for {published}");
    }
}

#[test]
fn the_implicit_tableau_of_ark436_is_esdirk43() {
    let (half, whole) = (Ark436::IMPLICIT, Butcher::of(Esdirk43));
    assert_eq!((half.a(), half.b(), half.embedded()), (whole.a(), whole.b(), whole.embedded()));
}

/// Solves to t = 2, checks the end, and gives the statistics.
macro_rules! solve {
    ($rate:expr $(, $($choice:tt)*)?) => {{
        let model = Split { rate: $rate, ..Split::default() };
        let mut solver = Solver::split_ode(model, 0.0, [1.0; 2]).rtol(1e-7)$($($choice)*)?.build().unwrap();
        solver.advance_to(2.0).unwrap();
        assert!(error(2.0, solver.state()) < 2e-6, "{:?}", solver.state());
        (solver.stats(), solver.model().derivatives.get())
    }};
}

#[test]
fn only_the_stiff_part_is_solved_for() {
    for rate in [1.0, 1e4, 1e9] {
        let (stats, _) = solve!(rate);
        assert!(stats.steps < 1000 && stats.jacobians > 0, "{stats:?}");
        // With a fixed count and fixed steps, nothing but a Jacobian differentiates the model.
        let (stats, derivatives) =
            solve!(rate, .iteration(ModifiedNewton::exactly(3)).control(Fixed::step(0.005)));
        assert!(stats.jacobians > 0 && derivatives == 0, "{stats:?}");
    }
}

#[test]
fn any_other_method_solves_the_sum() {
    assert!(solve!(1e6, .method(Radau)).1 > 0);
}

#[test]
fn other_iterations_and_controls_serve_too() {
    let (stats, _) = solve!(1e6, .iteration(Newton::default()));
    assert_eq!(stats.jacobians, stats.iterations);
    assert_eq!(solve!(1.0, .iteration(Simple::default())).0.factorisations, 0);
    solve!(1e3, .control(LocalGlobal::tolerance(1e-6)));
}

#[test]
fn it_goes_backwards_and_stops_at_break_points_without_allocating() {
    let ((), allocations) = count_allocations(|| {
        let model = Split::default();
        let builder = Solver::split_ode(&model, 0.0, [1.0; 2]).rtol(1e-8).break_points([-0.4]);
        let mut solver = builder.build().unwrap();
        solver.advance_to(-1.0).unwrap();
        assert!(error(-1.0, solver.state()) < 1e-7);
    });
    assert_eq!(allocations, 0);
}

struct Decay;

impl Ode<1> for Decay {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        [-1e6 * (x - t.cos()) - t.sin()]
    }
}

#[test]
fn an_ode_that_is_not_split_is_stiff_throughout() {
    let mut solver = Solver::ode(Decay, 0.0, [1.0]).method(Ark436).build().unwrap();
    solver.advance_to(1.0).unwrap();
    assert!((solver.state()[0] - 1_f64.cos()).abs() < 1e-6 && solver.stats().steps < 100);
}

#[test]
fn a_dae_is_refused() {
    let refusal =
        Solver::mass_matrix(Decay, [[0.0]], 0.0, [1.0]).method(Ark436).build().unwrap_err();
    assert!(matches!(refusal.cause(), Cause::Unsuitable(reason) if reason.contains("only ODEs")));
}
