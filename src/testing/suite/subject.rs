//! What is under test, and what theory says that it should do.

use std::boxed::Box;

use super::limited::Limited;
use super::run::{Run, Setup, build};
use crate::control::{Automatic, StepControl};
use crate::error::Error;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Iteration, ModifiedNewton};
use crate::method::{IntoMethod, kind};
use crate::scalar::Extended;
use crate::tableau::{
    AdditiveTableau, Analysis, Butcher, Flaw, RadauIIA, StabilityFunction, Tableau, Tree,
};

/// The method with which iterations and controls are tried: the default's lowest order.
const REFERENCE: RadauIIA<3> = RadauIIA;
/// The most by which a step magnifies what its coefficients miss their conditions by.
const ROUNDING_GAIN: f64 = 1e3;

type Build = dyn Fn(Setup) -> Result<Box<dyn Run>, Error>;

/// A tableau, an iteration or a control, made into a whole solver.
pub struct Suite {
    pub(super) build: Box<Build>,
    /// The same method with an iteration that is known to converge, if the subject is not that.
    pub(super) converged: Option<Box<Build>>,
    pub(super) claims: Result<Claims, Flaw>,
}

pub struct Claims {
    pub order: usize,
    pub stage_order: usize,
    pub dense_order: usize,
    pub stability: StabilityFunction,
    /// The error per unit of time that the rounding of the coefficients may cause.
    pub rounding: f64,
    /// The same between the steps.
    pub dense_rounding: f64,
    /// Whether A is regular. Otherwise the method may refuse a DAE.
    pub solves_daes: bool,
    /// Whether one correction fewer than the bound is known to be too few.
    pub bound_is_sharp: bool,
    /// Whether the iteration is without a matrix, and so not for stiff problems.
    pub is_simple: bool,
    /// The corrections that the iteration says it makes.
    pub count: Option<u32>,
    pub is_control: bool,
    /// Whether the control keeps no tolerance.
    pub has_fixed_steps: bool,
}

impl Claims {
    fn of<const S: usize>(tableau: Butcher<S>) -> Result<Self, Flaw> {
        let analysis = Analysis::of(tableau)?;
        let order = analysis.order();
        let trees =
            (1..=order.min(3)).flat_map(Tree::with_order).map(|tree| analysis.residual(&tree));
        let rows = tableau.a().iter().zip(tableau.c()).map(|(row, &node)| {
            (row.iter().map(|&entry| Extended::from(entry)).sum::<Extended>()
                - Extended::from(node))
            .high()
        });
        let rounding = ROUNDING_GAIN * trees.chain(rows).map(f64::abs).fold(0.0, f64::max);
        let given = tableau.with_interpolant(|given| given.map_or(0.0, |given| given.uncertainty));
        let solves_daes = analysis.rho().is_some();
        Ok(Self {
            order,
            stage_order: analysis.stage_order(),
            dense_order: analysis.dense_order().min(order),
            stability: analysis.stability_function(),
            rounding,
            dense_rounding: rounding.max(analysis.tolerance()).max(ROUNDING_GAIN * given),
            solves_daes,
            bound_is_sharp: solves_daes && !analysis.is_diagonally_implicit(),
            is_simple: false,
            count: None,
            is_control: false,
            has_fixed_steps: false,
        })
    }
}

/// A tableau of any kind.
pub trait Claimant<Kind>: IntoMethod<Kind, Method: 'static> + Copy {
    fn claims(self) -> Result<Claims, Flaw>;
}

impl<T: Tableau<S> + 'static, const S: usize> Claimant<kind::ConstTableau<S>> for T {
    fn claims(self) -> Result<Claims, Flaw> {
        Claims::of(Butcher::of(self))
    }
}

impl<const S: usize> Claimant<kind::RunTimeTableau> for Butcher<S> {
    fn claims(self) -> Result<Claims, Flaw> {
        Claims::of(self)
    }
}

impl<T: AdditiveTableau<S> + 'static, const S: usize> Claimant<kind::AdditivePair<S>> for T {
    fn claims(self) -> Result<Claims, Flaw> {
        let (explicit, implicit) = (Claims::of(T::EXPLICIT)?, Claims::of(T::IMPLICIT)?);
        let (facts, same_nodes) = (T::SCHEMES[0].facts, T::EXPLICIT.c() == T::IMPLICIT.c());
        Ok(Claims {
            order: facts.order,
            stage_order: if same_nodes {
                explicit.stage_order.min(implicit.stage_order)
            } else {
                0
            },
            dense_order: facts.dense_order,
            rounding: explicit.rounding.max(implicit.rounding),
            dense_rounding: explicit.dense_rounding.max(implicit.dense_rounding),
            solves_daes: false,
            ..implicit
        })
    }
}

fn modified_newton(setup: Setup) -> ModifiedNewton {
    setup.count.map_or_else(ModifiedNewton::default, ModifiedNewton::exactly)
}

impl Suite {
    /// The suite of a tableau, with its default iteration and control.
    pub fn tableau<Kind>(tableau: impl Claimant<Kind>) -> Self {
        let method = tableau.into_method();
        let build = move |setup| {
            build::<Extended>(setup, method.clone(), modified_newton(setup), Automatic::default())
        };
        Self { build: Box::new(build), converged: None, claims: tableau.claims() }
    }

    /// The suite of an iteration.
    pub fn iteration<I: Iteration + 'static>(iteration: I) -> Self {
        let (is_simple, count) = (I::Matrix::CLASS == Class::Simple, iteration.options().count);
        // An iteration may well be faster than its class.
        let claims = REFERENCE.claims().map(|claims| Claims {
            is_simple,
            count,
            bound_is_sharp: false,
            ..claims
        });
        let build = move |setup: Setup| {
            let limited = Limited { iteration: iteration.clone(), count: setup.count };
            build::<Extended>(setup, REFERENCE.into_method(), limited, Automatic::default())
        };
        Self { build: Box::new(build), converged: Some(Self::tableau(REFERENCE).build), claims }
    }

    /// The suite of a control.
    pub fn control(control: impl StepControl<f64> + 'static) -> Self {
        let has_fixed_steps = control.fixed_step().is_some();
        let claims =
            REFERENCE.claims().map(|claims| Claims { is_control: true, has_fixed_steps, ..claims });
        let build = move |setup| {
            build(setup, REFERENCE.into_method(), modified_newton(setup), control.clone())
        };
        Self { build: Box::new(build), converged: None, claims }
    }
}
