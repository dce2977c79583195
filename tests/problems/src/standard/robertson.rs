use super::{AnalyticJacobian, Problem, diagonal};
use collocate::{Ode, SemiExplicit, scalar::Scalar};

/// Three reacting species (Robertson, 1966), to t = 1e11. Their sum stays 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Robertson;

impl Ode<3> for Robertson {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[a, b, c]: &[T; 3]) -> [T; 3] {
        let (slow, fast, back) = (0.04 * a, 3e7 * b * b, 1e4 * b * c);
        [back - slow, slow - fast - back, fast]
    }
}

impl Problem<3> for Robertson {
    const NAME: &'static str = "ROBER-1e11";
    const START: [f64; 3] = [1.0, 0.0, 0.0];
    const END_TIME: f64 = 1e11;
    const REFERENCE: [f64; 3] = [0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050];

    fn atol(rtol: f64) -> f64 {
        1e-4 * rtol
    }
}

/// [`Robertson`] to t = 1e5, as benchmarks run it. The reference comes from `references.py`.
#[derive(Clone, Copy, Debug, Default)]
pub struct RobertsonShort;

impl Ode<3> for RobertsonShort {
    #[inline]
    fn rhs<T: Scalar>(&self, t: T, x: &[T; 3]) -> [T; 3] {
        Robertson.rhs(t, x)
    }
}

impl Problem<3> for RobertsonShort {
    const NAME: &'static str = "ROBER";
    const START: [f64; 3] = Robertson::START;
    const END_TIME: f64 = 1e5;
    const REFERENCE: [f64; 3] = [0.017865921142099464, 7.274751468436319e-8, 0.9821340061103858];

    fn atol(rtol: f64) -> f64 {
        1e-6 * rtol
    }
}

impl AnalyticJacobian<3> for RobertsonShort {
    #[inline]
    fn analytic_jacobian(&self, _t: f64, &[_, b, c]: &[f64; 3]) -> [[f64; 3]; 3] {
        [[-0.04, 1e4 * c, 1e4 * b], [0.04, -6e7 * b - 1e4 * c, -1e4 * b], [0.0, 6e7 * b, 0.0]]
    }
}

/// [`RobertsonShort`] with the conservation law as its third equation, in mass-matrix form.
#[derive(Clone, Copy, Debug, Default)]
pub struct RobertsonDae;

impl Ode<3> for RobertsonDae {
    #[inline]
    fn rhs<T: Scalar>(&self, t: T, x: &[T; 3]) -> [T; 3] {
        let [da, db, _] = Robertson.rhs(t, x);
        [da, db, x[0] + x[1] + x[2] - 1.0]
    }
}

impl Problem<3> for RobertsonDae {
    const NAME: &'static str = "ROBER-DAE";
    const START: [f64; 3] = Robertson::START;
    const END_TIME: f64 = RobertsonShort::END_TIME;
    const REFERENCE: [f64; 3] = RobertsonShort::REFERENCE;
    const MASS: Option<[[f64; 3]; 3]> = Some(diagonal([1.0, 1.0, 0.0]));

    fn atol(rtol: f64) -> f64 {
        RobertsonShort::atol(rtol)
    }
}

impl AnalyticJacobian<3> for RobertsonDae {
    #[inline]
    fn analytic_jacobian(&self, t: f64, x: &[f64; 3]) -> [[f64; 3]; 3] {
        let [first, second, _] = RobertsonShort.analytic_jacobian(t, x);
        [first, second, [1.0; 3]]
    }
}

/// The equations of [`RobertsonDae`] in semi-explicit form, with the same start and solution.
#[derive(Clone, Copy, Debug, Default)]
pub struct RobertsonSemiExplicit;

impl SemiExplicit<2, 1> for RobertsonSemiExplicit {
    fn rhs<T: Scalar>(&self, t: T, &[a, b]: &[T; 2], &[c]: &[T; 1]) -> [T; 2] {
        let [da, db, _] = RobertsonDae.rhs(t, &[a, b, c]);
        [da, db]
    }

    fn constraint<T: Scalar>(&self, t: T, &[a, b]: &[T; 2], &[c]: &[T; 1]) -> [T; 1] {
        [RobertsonDae.rhs(t, &[a, b, c])[2]]
    }
}
