//! The part of a problem that does not depend on the model's type.

use super::stats::Stats;
use super::system::{Factors, Form, FormKind, FormOf, Shape, System, Values};
use super::tolerance::{Norm, Tolerance};
use crate::linalg::entry::Entry;
use crate::linalg::layout::{Layout, Position};
use crate::linalg::presence::Maybe;
use crate::linalg::size::{Allocator, Size};
use crate::scalar::Real;

/// The derivatives of the equations at one point.
#[derive(Clone)]
pub struct Linearisation<R: Real, D: Shape<R>> {
    /// J = ∂f/∂x.
    pub jacobian: Values<R, D>,
    /// -∂f/∂x', which is the mass matrix of an implicit problem.
    pub mass: Maybe<<FormOf<R, D> as Form>::VaryingMass, Values<R, D>>,
}

impl<R: Real, D: Shape<R>> Linearisation<R, D> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(layout: &D::Layout, allocator: &mut Allocator) -> Self {
        Self { jacobian: layout.values(allocator), mass: Maybe::new(|| layout.values(allocator)) }
    }
}

/// How a problem is stepped, which is settled when its solver is built.
#[derive(Clone, Copy)]
pub struct Stepping {
    /// Whether the model jumps at declared times.
    pub break_points: bool,
    /// Whether a failed step cannot be retried with a shorter one.
    pub fixed_steps: bool,
    /// Whether the problem is declared to be x + ξ(x', t) = 0, and solved by fixed-point iteration.
    pub fixed_point_form: bool,
}

/// Anyone may count in `stats`, and weigh with `tolerance`. The rest is as it was built.
#[derive(Clone)]
pub struct Context<R: Real, D: Shape<R>> {
    pub size: D::Size,
    pub layout: D::Layout,
    pub tolerance: Tolerance<R, D>,
    pub stats: Stats,
    stepping: Stepping,
    differential_rows: usize,
    mass: ConstantMass<R, D>,
}

type ConstantMass<R, D> = Maybe<<FormOf<R, D> as Form>::ConstantMass, Values<R, D>>;

impl<R: Real, D: Shape<R>> Context<R, D> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new<P: System<Real = R, Shape = D>>(
        system: &P,
        layout: D::Layout,
        (tolerance, stepping): (Tolerance<R, D>, Stepping),
        allocator: &mut Allocator,
    ) -> Self {
        let mass = Self::constant_mass(system, &layout, allocator);
        Self {
            size: system.size(),
            layout,
            tolerance,
            stats: Stats::default(),
            stepping,
            differential_rows: system.differential_rows(),
            mass,
        }
    }

    #[inline]
    pub(super) fn constant_mass<P: System<Real = R, Shape = D>>(
        system: &P,
        layout: &D::Layout,
        allocator: &mut Allocator,
    ) -> ConstantMass<R, D> {
        Maybe::new(|| {
            let mut values = layout.values(allocator);
            if allocator.check().is_ok() {
                layout.for_each_position(|at| values[at.slot] = system.mass(at.row, at.column));
            }
            values
        })
    }

    /// For a new layout.
    #[cfg(feature = "alloc")]
    pub(super) fn swap_mass(&mut self, other: &mut ConstantMass<R, D>) {
        core::mem::swap(&mut self.mass, other);
    }

    /// See [`Stepping::break_points`].
    #[inline]
    pub fn break_points(&self) -> bool {
        self.stepping.break_points
    }

    /// See [`Stepping::fixed_steps`].
    #[inline]
    pub fn fixed_steps(&self) -> bool {
        self.stepping.fixed_steps
    }

    /// See [`Stepping::fixed_point_form`].
    #[inline]
    pub fn fixed_point_form(&self) -> bool {
        self.stepping.fixed_point_form
    }

    /// The size of the matrices. The state holds one or more blocks of this size, which share them.
    #[inline]
    pub fn block_len(&self) -> usize {
        self.layout.size().len()
    }

    /// The first component of each block.
    #[inline]
    pub fn blocks(&self) -> impl Iterator<Item = usize> + use<R, D> {
        let len = self.block_len();
        (0..self.size.len().checked_div(len).unwrap_or(0)).map(move |block| block * len)
    }

    /// The number of leading rows with a unit mass, if the other rows have none.
    #[inline]
    pub fn differential_rows(&self) -> Option<usize> {
        match D::Form::KIND {
            FormKind::Ode => Some(self.block_len()),
            FormKind::SemiExplicit => Some(self.differential_rows),
            FormKind::MassMatrix | FormKind::Implicit => None,
        }
    }

    /// Whether component `i` is one of a semi-explicit problem's algebraic variables.
    #[inline]
    pub fn is_algebraic(&self, i: usize) -> bool {
        D::Form::KIND == FormKind::SemiExplicit && i % self.block_len() >= self.differential_rows
    }

    pub fn mass_is_finite(&self) -> bool {
        self.mass.get().is_none_or(|mass| Norm::Max.of(mass.len(), |at| mass[at]).is_finite())
    }

    /// An entry of the mass matrix at `point`, or `None` where the form rules one out.
    #[inline]
    pub fn mass_entry(&self, point: &Linearisation<R, D>, at: Position) -> Option<R> {
        match self.mass.get().or(point.mass.get()) {
            Some(values) => Some(values[at.slot]),
            None => (at.row == at.column && !self.is_algebraic(at.row)).then_some(R::ONE),
        }
    }

    /// Visits row, column and value of each nonzero of M, over the whole state.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn for_each_mass(&self, mut visit: impl FnMut(usize, usize, R)) {
        for first in self.blocks() {
            if let Some(mass) = self.mass.get() {
                self.layout.for_each_position(|at| {
                    if mass[at.slot] != R::ZERO {
                        visit(first + at.row, first + at.column, mass[at.slot]);
                    }
                });
            }
            for i in first..first + self.differential_rows().unwrap_or(0) {
                visit(i, i, R::ONE);
            }
        }
    }

    /// Solves for each block of `rhs`.
    #[inline]
    pub fn solve<E: Entry<R>>(&self, factors: &mut Factors<R, D, E>, rhs: &mut [E]) {
        let len = rhs.len();
        for first in self.blocks().filter(|&first| first < len) {
            self.layout.solve(factors, &mut rhs[first..][..self.block_len()]);
        }
    }

    /// `out += factor · matrix · x`, for each block.
    pub fn add_product(&self, factor: R, matrix: &[R], x: &[R], out: &mut [R]) {
        for first in self.blocks() {
            self.layout.add_product(factor, matrix, &x[first..], &mut out[first..]);
        }
    }
}
