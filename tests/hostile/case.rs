//! The random choices of one run. Most are sound, so that the hostile ones are reached.

use collocate::prelude::*;
use collocate::problem::{
    ImplicitProblem, LargeOdeProblem, MassMatrixProblem, OdeProblem, SemiExplicitProblem, System,
};
use collocate::scalar::Real;
use collocate::solver::{BreakPoints, Detector, Extras, NonNegative};
use collocate::{Builder, method::Method};
use proptest::array::{uniform2, uniform3};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use crate::model::{FixedPoint, Hostile, TERMS};

#[derive(Clone, Copy, Debug)]
pub enum Call {
    Advance(f64),
    Step(f64),
    Sample(f64, f64),
    Record(f64),
    Interpolate(f64),
    SetState([f64; 2]),
    Reset(f64, [f64; 2]),
}

#[derive(Clone, Debug)]
pub struct Case {
    pub model: Hostile,
    pub start: (f64, [f64; 2]),
    tolerances: [f64; 2],
    /// The first, the shortest and the longest step.
    limits: [Option<f64>; 3],
    fixed_step: f64,
    pub global_tolerance: f64,
    mass: [[f64; 2]; 2],
    index: u8,
    break_points: Vec<f64>,
    guarded: usize,
    pub calls: Vec<Call>,
}

fn extreme() -> impl Strategy<Value = f64> {
    let edges = vec![0.0, 5e-324, 1e-310, f64::MIN_POSITIVE, 1e-45, 3e38, 1e154, 1e300, f64::MAX];
    let size = prop_oneof![
        3 => select(edges),
        1 => select(vec![f64::INFINITY, f64::NAN]),
        3 => (-20.0..20.0).prop_map(|exponent| 10_f64.powf(exponent)),
        1 => (-320.0..308.0).prop_map(|exponent| 10_f64.powf(exponent)),
    ];
    (size, prop::bool::weighted(0.3))
        .prop_map(|(size, negative)| if negative { -size } else { size })
}

fn number() -> impl Strategy<Value = f64> {
    prop_oneof![2 => select(vec![0.0, 0.5, 1.0, 2.0]), 3 => -1.0..3.0, 1 => extreme()]
}

fn small(exponents: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
    prop_oneof![6 => exponents.prop_map(|exponent| 10_f64.powf(exponent)), 1 => extreme()]
}

fn call() -> impl Strategy<Value = Call> {
    let time = || prop_oneof![3 => number(), 1 => extreme()];
    prop_oneof![
        4 => time().prop_map(Call::Advance),
        1 => time().prop_map(Call::Step),
        1 => (time(), small(-2.0..0.0)).prop_map(|(end, spacing)| Call::Sample(end, spacing)),
        1 => time().prop_map(Call::Record),
        1 => time().prop_map(Call::Interpolate),
        1 => uniform2(number()).prop_map(Call::SetState),
        1 => (number(), uniform2(number())).prop_map(|(t0, x0)| Call::Reset(t0, x0)),
    ]
}

prop_compose! {
    pub fn cases()(
        (terms, strength, odd_value) in (uniform3(0..TERMS), prop_oneof![number(), small(0.0..9.0)], prop_oneof![number(), extreme()]),
        start in (number(), uniform2(number())),
        tolerances in uniform2(small(-12.0..-1.0)),
        limits in uniform3(weighted(0.15, small(-6.0..1.0))),
        (fixed_step, global_tolerance) in (small(-2.0..1.0), small(-9.0..-1.0)),
        mass in prop_oneof![Just([[1.0, 0.0], [0.0; 2]]), Just([[1.0; 2]; 2]), uniform2(uniform2(number()))],
        index in prop_oneof![12 => Just(1), 2 => 2..4_u8, 1 => any::<u8>()],
        mut break_points in vec(number(), 0..4),
        guarded in prop_oneof![3 => Just(0), 1 => 1..3_usize],
        calls in vec(call(), 1..5),
    ) -> Case {
        break_points.sort_by(f64::total_cmp);
        let model = Hostile { terms, strength, odd_value, evaluations: 0.into() };
        Case { model, start, tolerances, limits, fixed_step, global_tolerance, mass, index, break_points, guarded, calls }
    }
}

type Bound<R = f64> = Parametric<Hostile, 1, R>;
type All = Extras<Detector<2>, BreakPoints<Vec<f64>>, NonNegative<std::ops::Range<usize>>>;

impl Case {
    fn bound<R: Real>(&self) -> Bound<R> {
        Parametric::new(self.model.clone(), [R::from_f64(self.model.strength)])
    }

    pub fn ode(&self) -> Builder<OdeProblem<Bound, 2>> {
        Solver::ode(self.bound(), self.start.0, self.start.1)
    }

    pub fn narrow_ode(&self) -> Builder<OdeProblem<Bound<f32>, 2, f32>> {
        Solver::ode(self.bound(), self.start.0 as f32, self.start.1.map(|x| x as f32))
    }

    pub fn sparse_ode(&self) -> Builder<LargeOdeProblem<Hostile, Sparsity>> {
        Solver::large_ode(self.model.clone(), self.start.0, self.start.1, Sparsity::traced())
    }

    pub fn iterative_ode(&self) -> Builder<LargeOdeProblem<Hostile, Sparsity>> {
        let sparsity = Sparsity::automatic().preconditioner(Identity);
        Solver::large_ode(self.model.clone(), self.start.0, self.start.1, sparsity)
    }

    pub fn semi_explicit(&self) -> Builder<SemiExplicitProblem<Bound, 1, 1>> {
        let (t0, [x0, y0]) = self.start;
        Solver::semi_explicit(self.bound(), t0, [x0], [y0]).index([1, self.index])
    }

    pub fn mass_matrix(&self) -> Builder<MassMatrixProblem<Bound, 2>> {
        Solver::mass_matrix(self.bound(), self.mass, self.start.0, self.start.1)
            .index([1, self.index])
    }

    pub fn implicit(&self) -> Builder<ImplicitProblem<Bound, 2>> {
        Solver::implicit(self.bound(), self.start.0, self.start.1, self.mass[1])
            .index([1, self.index])
    }

    /// It starts on its equations, wherever those are finite.
    pub fn fixed_point(&self) -> Builder<ImplicitProblem<FixedPoint, 2>> {
        let (model, (t0, slope)) = (FixedPoint(self.model.clone()), self.start);
        let x0 = model.residual(t0, &[0.0; 2], &slope).map(|residual| -residual);
        Solver::implicit(model, t0, x0, slope).index([2, 1])
    }

    pub fn fixed(&self) -> Fixed {
        Fixed::step(self.fixed_step)
    }

    pub fn add_extras<P: System<Real = f64, Model = Bound>>(
        &self,
        start: Builder<P>,
    ) -> Builder<P, Radau, collocate::solver::Unset, collocate::solver::Unset, All> {
        let start = start.events([Crossing::Either; 2]).break_points(self.break_points.clone());
        start.non_negative(0..self.guarded)
    }

    pub fn configure<R: Real, P: System<Real = R>, M: Method, I, C, X>(
        &self,
        start: Builder<P, M, I, C, X>,
    ) -> Builder<P, M, I, C, X> {
        let [rtol, atol] = self.tolerances.map(R::from_f64);
        let mut builder = start.rtol(rtol).atol(atol).max_steps(150);
        let setters = [Builder::first_step, Builder::min_step_size, Builder::max_step_size];
        for (set, limit) in setters.into_iter().zip(self.limits) {
            if let Some(limit) = limit {
                builder = set(builder, R::from_f64(limit));
            }
        }
        builder
    }
}

#[derive(Clone)]
struct Identity;

impl collocate::linalg::Preconditioner for Identity {
    fn prepare(
        &mut self,
        _: f64,
        _: &mut dyn Iterator<Item = (usize, usize, f64)>,
    ) -> Result<(), collocate::Failure> {
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        out.copy_from_slice(residual);
    }
}
