//! Consistent values: the algebraic variables and the slope that fit the other variables.

mod fixed_point;
mod guess;
mod hidden;
mod index_one;
mod leeway;
mod newton;
mod steady;
mod workspace;

use super::context::Context;
use super::evaluator::{Point, Problem};
use super::system::{Form, Shape, System};
use crate::error::{Cause, Culprits};
use crate::linalg::layout::Layout;
use crate::linalg::presence::Presence;
use crate::linalg::size::Allocator;
use crate::scalar::Real;
use newton::{Line, Search};
use workspace::Store;

/// What the user has asked of every start.
#[derive(Clone, Copy, Default)]
pub struct StartOptions {
    /// Whether the index is found from the equations.
    pub detects_index: bool,
    /// Whether differential variables may move any distance onto the constraints.
    pub projects: bool,
}

/// What a DAE keeps for its starts.
#[derive(Clone)]
pub struct Starter<R: Real, D: Shape<R>> {
    options: StartOptions,
    /// The highest index that a start may detect.
    most_index: u8,
    line: Line<R, D>,
    store: Store<R, D>,
    /// Those of the latest refusal.
    culprits: Culprits,
}

impl<R: Real, D: Shape<R>> Starter<R, D> {
    #[inline]
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            options: StartOptions::default(),
            most_index: u8::MAX,
            line: Line::new(context.size, allocator),
            store: Store::default(),
            culprits: Culprits::default(),
        }
    }

    /// Takes the memory that a wider pattern needs.
    #[cfg(feature = "alloc")]
    pub fn allow_for_pattern(&mut self, context: &Context<R, D>) {
        self.store.allow_for_pattern(context);
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Problem<P> {
    /// A sparse layout has no room for the projector of a mass matrix that varies. Sensitivities make do
    /// with its zero columns, and are refused if those do not span its null space.
    const HAS_PROJECTOR: bool =
        !(D::Form::IS_IMPLICIT && <D::Layout as Layout<R>>::Gaps::PRESENT) || P::SENSITIVITIES > 0;

    /// Sets the options, and the components that no search may make negative.
    #[inline]
    pub fn configure_starts(
        &mut self,
        options: StartOptions,
        guarded: impl Iterator<Item = usize>,
    ) {
        if let Some(starter) = self.starter.get_mut() {
            starter.options = options;
            starter.line.guard(guarded);
        }
    }

    /// Finds the index for the first time, so that the method can be checked against it. Later
    /// starts may find up to `most_index`, or as much as now.
    ///
    /// A failure is left for the start proper to report, which meets it again.
    pub fn detect_index(&mut self, time: R, state: &mut [R], slope: &mut [R], most_index: u8) {
        if const { !D::Form::IS_ODE } {
            let found = self.search_from_guess(time, state, slope, false).is_ok();
            if let Some(starter) = self.starter.get_mut().filter(|_| found) {
                starter.most_index = most_index.max(self.context.tolerance.highest_index());
            }
        }
    }

    /// Corrects the algebraic part of `state`, and finds `slope`, of which an implicit problem
    /// takes the given value as a guess.
    pub fn make_consistent(
        &mut self,
        time: R,
        state: &mut [R],
        slope: &mut [R],
    ) -> Result<(), Cause> {
        if const { D::Form::IS_ODE } {
            self.model.rhs(&mut self.context, Point { time, state, slope: &[] }, slope);
            check_defined(slope)
        } else {
            self.search_from_guess(time, state, slope, self.context.fixed_point_form())?;
            let Some(Starter { store, options, .. }) = self.starter.get_mut() else {
                return Ok(());
            };
            store.freeze(&self.context, options.detects_index)
        }
    }

    /// What the latest refusal of a start has to name.
    pub fn culprits(&self) -> Option<Culprits> {
        self.starter.get().map(|starter| starter.culprits)
    }

    /// On an error, `state` is as it was given.
    #[inline(never)]
    fn search_from_guess(
        &mut self,
        time: R,
        state: &mut [R],
        slope: &mut [R],
        fixed_point_form: bool,
    ) -> Result<(), Cause> {
        let Self { model, context, constraints, starter } = self;
        let (Some(constraints), Some(starter)) = (constraints.get_mut(), starter.get_mut()) else {
            return Ok(());
        };
        let Starter { options, most_index, line, store, culprits } = starter;
        if !D::Form::IS_IMPLICIT {
            slope.fill(R::ZERO);
        }
        let declared = context.tolerance.highest_index();
        let most_index = match options.detects_index {
            true => *most_index,
            false if declared > 1 && context.fixed_steps() => u8::MAX,
            false => declared,
        };
        let mut search = Search::new(model, context, constraints, line, (time, state, slope));
        if D::Form::IS_IMPLICIT && fixed_point_form {
            return search.check_defined().and_then(|()| search.check_fixed_point_form());
        }
        let outcome = search.try_guesses(&mut |search| {
            search.check_defined()?;
            if declared == 1 && Self::HAS_PROJECTOR {
                match search.solve_index_one() {
                    Err(Cause::NotIndexOne) if most_index > 1 => {}
                    outcome => return outcome,
                }
            }
            if const { P::SENSITIVITIES > 0 } {
                Err(Cause::NotIndexOne)
            } else {
                store.lend(search, |search, workspace| {
                    search.solve_hidden(workspace, *options, most_index)
                })
            }
        });
        match outcome {
            Ok(()) if P::SENSITIVITIES > 0 => search.solve_sensitivities(),
            Err(
                cause @ (Cause::NotIndexOne | Cause::IndexTooLow { .. } | Cause::SingularModel),
            ) => {
                let name = |search: &mut Search<'_, R, D, P>, workspace: &mut _| {
                    Ok(search.find_culprits(workspace, most_index))
                };
                // On a large grid, naming them would take the elimination that iteration avoids.
                let affordable = search.context.layout.is_ordered();
                *culprits = match affordable {
                    true => store.lend(&mut search, name).unwrap_or_default(),
                    false => Culprits::default(),
                };
                Err(if most_index == 1 { Cause::NotIndexOne } else { cause })
            }
            outcome => outcome,
        }
    }

    /// The slope of every variable at a consistent state, the algebraic ones included. An
    /// implicit problem must come with a `slope` that satisfies its equations.
    pub fn find_slope(&mut self, time: R, state: &[R], slope: &mut [R]) {
        let Self { model, context, constraints, .. } = self;
        let Some(constraints) = constraints.get_mut() else {
            return model.rhs(context, Point { time, state, slope: &[] }, slope);
        };
        if !Self::HAS_PROJECTOR {
            return;
        } else if !D::Form::IS_IMPLICIT {
            slope.fill(R::ZERO);
        }
        let regular = constraints.linearise(model, context, Point { time, state, slope }).is_ok();
        model.defect(context, Point { time, state, slope }, &mut constraints.defect);
        // Differential equations give their own slopes, which a constraint that is losing rank would spoil.
        let known = context.differential_rows().unwrap_or(0);
        slope[..known].copy_from_slice(&constraints.defect[..known]);
        if !regular {
            return slope[known..].fill(R::NAN);
        }
        constraints.solve(context);
        let parts = slope.iter_mut().zip(&*constraints.defect).skip(known);
        parts.for_each(|(slope, &part)| *slope += part);
        // The constraints' time derivative is linear in the missing part, with the same matrix.
        model.time_derivative(context, Point { time, state, slope }, &mut constraints.defect);
        constraints.solve(context);
        let parts = slope.iter_mut().zip(&*constraints.change).skip(known);
        parts.for_each(|(slope, &part)| *slope += part);
    }
}

const OUT_OF_FILL: Cause = Cause::Unsuitable(
    "the sparse factors of the constraints outgrow their memory; raise `Sparsity::reserve`",
);

fn check_defined<R: Real>(values: &[R]) -> Result<(), Cause> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(component) => Err(Cause::UndefinedAtStart { component }),
        None => Ok(()),
    }
}
