//! DAEs of index 1, in each form. All are x' = -25 x ln(y - x), 0 = ln(y - x) - cos t, whose x
//! falls to 1e-11 and comes back, with its errors.

use crate::models::distance;
use collocate::Cause;
use collocate::prelude::*;

struct Dip;

impl Ode<2> for Dip {
    fn rhs<T: Scalar>(&self, t: T, &[x, y]: &[T; 2]) -> [T; 2] {
        [-25.0 * x * (y - x).ln(), (y - x).ln() - t.cos()]
    }
}

impl SemiExplicit<1, 1> for Dip {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
        [Ode::rhs(self, t, &[x, y])[0]]
    }
    fn constraint<T: Scalar>(&self, t: T, &[x]: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
        [Ode::rhs(self, t, &[x, y])[1]]
    }
}

impl Implicit<2> for Dip {
    fn residual<T: Scalar>(&self, t: T, x: &[T; 2], &[slope, _]: &[T; 2]) -> [T; 2] {
        let [rate, constraint] = Ode::rhs(self, t, x);
        [slope - rate, constraint]
    }
}

fn exact(t: f64) -> [f64; 2] {
    let x = (-25.0 * t.sin()).exp();
    [x, x + t.cos().exp()]
}

/// Every run starts from a guess of y.
macro_rules! meets_the_tolerance {
    ($name:ident, $builder:expr) => {
        #[test]
        fn $name() {
            let mut abandoned = 0;
            for eps in [1e-2, 1e-4, 1e-6] {
                let mut solver = $builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
                for t in [0.0, 1.0, 3.1, 3.05] {
                    solver.advance_to(t).unwrap_or_else(|error| panic!("at {eps:e}: {error}"));
                    let error = distance(solver.state(), &exact(t));
                    assert!(error < eps, "{error:e} at {eps:e}, t = {t}");
                }
                abandoned += solver.stats().abandoned_passes;
            }
            assert!(abandoned > 0);
        }
    };
}

meets_the_tolerance!(semi_explicit, Solver::semi_explicit(Dip, 0.0, [1.0], [3.0]));
meets_the_tolerance!(
    not_stiffly_accurate,
    Solver::semi_explicit(Dip, 0.0, [1.0], [3.0]).method(Gauss::<3>)
);
meets_the_tolerance!(
    mass_matrix,
    Solver::mass_matrix(Dip, [[1.0, 0.0], [0.0, 0.0]], 0.0, [1.0, 3.0])
);
meets_the_tolerance!(implicit, Solver::implicit(Dip, 0.0, [1.0, 3.0], [0.0; 2]));

#[test]
fn the_estimate_covers_algebraic_variables() {
    let builder = Solver::semi_explicit(Dip, 0.0, [1.0], [3.0]).method(Gauss::<2>);
    let mut solver = builder.control(Estimated::new(Fixed::step(0.01))).build().unwrap();
    solver.advance_to(0.2).unwrap();
    for (i, exact) in exact(0.2).into_iter().enumerate() {
        let ratio = solver.global_error_in(i).unwrap() / (solver.state()[i] - exact).abs();
        assert!((ratio - 1.0).abs() < 0.02, "{ratio} in component {i}");
    }
}

#[test]
fn a_higher_index_is_refused() {
    let builder = Solver::semi_explicit(Dip, 0.0, [1.0], [3.0]).index([1, 2]);
    let refusal = builder.control(LocalGlobal::default()).build().unwrap_err();
    assert!(matches!(refusal.cause(), Cause::Unsuitable(why) if why.contains("index 1")));
}
