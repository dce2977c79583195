//! Which tableaux can solve which problems.

use crate::error::Cause;
use crate::iteration::Options;
use crate::iteration::matrix::{Class, Matrix};
use crate::problem::context::Context;
use crate::problem::system::{Form, FormKind, Shape};
use crate::scalar::Real;
use crate::tableau::Facts;

/// Refuses a tableau that would step across a break point.
pub(super) fn check_nodes<R: Real, D: Shape<R>>(
    facts: &Facts,
    context: &Context<R, D>,
) -> Result<(), Cause> {
    if context.break_points() && !facts.nodes_in_step {
        return Err(Cause::Unsuitable(
            "a node of this tableau lies outside the step, and would see the model from the wrong \
             side of a break point; use one with nodes in [0, 1], such as `Esdirk43`",
        ));
    }
    Ok(())
}

/// Refuses a tableau that cannot solve this problem, or not with this iteration.
pub(super) fn check_suitable<R: Real, D: Shape<R>, K: Matrix>(
    facts: &Facts,
    context: &Context<R, D>,
    options: Options,
) -> Result<(), Cause> {
    check_nodes(facts, context)?;
    if const { D::Form::IS_ODE } {
        return Ok(());
    }
    let sweeps = options.count.filter(|_| context.fixed_point_form()).unwrap_or(1);
    let index = sweeps.max(context.tolerance.highest_index().into());
    let from_weights = D::Form::IS_IMPLICIT || index > 1;
    let reason = if context.fixed_point_form()
        && !(options.count.is_some() && context.fixed_steps())
    {
        "simple iteration solves an implicit problem only as x + xi(x', t) = 0, with `Fixed` steps \
         and `Simple::exactly(r)` for r groups of variables; otherwise use a Newton iteration"
    } else if K::CLASS == Class::Simple
        && !context.fixed_point_form()
        && (D::Form::KIND != FormKind::SemiExplicit || index > 1)
    {
        "simple iteration solves only ODEs and semi-explicit DAEs of index 1; use a Newton iteration"
    } else if from_weights && facts.rho.is_none() {
        "an implicit or higher-index problem needs a tableau whose matrix A is not singular, \
         such as `RadauIIA`"
    } else if facts.singular_block
        || facts.explicit_stages > usize::from(facts.first_stage_explicit)
    {
        "a DAE needs a tableau whose stages are implicit, the first aside, such as `RadauIIA`"
    } else if index > 1 && facts.rho.is_some_and(|rho| rho.abs() >= 1.0) {
        "at index 2 or more a tableau needs |rho| < 1, or its algebraic variables do not converge; \
         use one such as `RadauIIA`"
    } else if from_weights && !converges(facts, index) {
        "the predicted order of this tableau at this index is not positive; use one of higher \
         stage order, such as `RadauIIA::<3>`"
    } else if options.one_system && !facts.single_block && !facts.stiffly_accurate {
        "`one_system` needs a tableau that is fully implicit or stiffly accurate"
    } else {
        return Ok(());
    };
    Err(Cause::Unsuitable(reason))
}

/// Whether Brenan and Petzold's Theorem 2.1 promises a positive order at this index.
fn converges(facts: &Facts, index: u32) -> bool {
    match facts.dae_order.get(index as usize - 1) {
        Some(&order) => order > 0,
        // No algebraic order is below the stage order.
        None => facts.stage_order + 2 > index as usize,
    }
}
