//! The decoupled systems of any tableau, solved one after another: real or complex, as each
//! eigenvalue is.

use core::array;

use super::{Block, Decoupled};
use crate::error::Failure;
use crate::linalg::entry::Parts;
use crate::linalg::layout::Layout;
use crate::linalg::layout::factor_set::FactorSet;
use crate::linalg::size::{Allocator, Size};
use crate::method::implicit::Plan;
use crate::method::implicit::formula::load_columns;
use crate::method::implicit::rows::combine;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Scratch, Shape};
use crate::scalar::{Coefficient, Lanes, Real};
use crate::tableau::{Mode, Scheme, StageKind};

/// What the set of factors holds at a mode's place.
#[derive(Clone, Copy, PartialEq)]
enum System {
    /// An explicit stage, a repeated eigenvalue, or the second of a pair.
    None,
    Real,
    Complex,
}

/// In this order a blank one is a single run of zeros up to `triangular`, with no padding in it,
/// which the compiler writes in place rather than by way of the stack.
#[derive(Clone)]
#[repr(C)]
pub struct Serial<R: Real, D: Shape<R>, const S: usize> {
    to_modes: [[R; S]; S],
    from_modes: [[R; S]; S],
    /// A⁻¹ in the modes, `[column][row]`: quasi-diagonal, or lower quasi-triangular if A is defective.
    modal: [[R; S]; S],
    factor_set: <D::Layout as Layout<R>>::FactorSet<S>,
    triangular: bool,
    systems: [System; S],
    mode: [Mode; S],
    same_as: [u8; S],
    singular: [bool; S],
    real: [Scratch<R, D>; 2],
    complex: Scratch<R, D, Parts<R>>,
}

impl<R: Real, D: Shape<R>, const S: usize> Serial<R, D, S> {
    pub fn load(
        &mut self,
        scheme: &Scheme<Coefficient, S>,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) {
        for (k, system) in self.systems.iter_mut().enumerate() {
            self.singular[k] = scheme.kind[k] == StageKind::Singular;
            *system = match scheme.mode[k] {
                _ if scheme.kind[k] == StageKind::Explicit => System::None,
                _ if usize::from(scheme.same_as[k]) != k => System::None,
                Mode::Real => System::Real,
                Mode::PairFirst => System::Complex,
                Mode::PairSecond => System::None,
            };
            match system {
                System::Real => self.factor_set.open::<R>(&context.layout, k, allocator),
                System::Complex => self.factor_set.open::<Parts<R>>(&context.layout, k, allocator),
                System::None => {}
            }
        }
        (self.mode, self.same_as) = (scheme.mode, scheme.same_as);
        self.triangular = scheme.facts.triangular_coupling;
        load_columns(&mut self.to_modes, &scheme.transform_inverse);
        load_columns(&mut self.from_modes, &scheme.transform);
        load_columns(&mut self.modal, &scheme.modal);
    }

    /// Out of line, or the compiler would keep the Jacobian on the stack for the next mode.
    #[inline(never)]
    fn factor_mode(
        &mut self,
        context: &Context<R, D>,
        point: &Linearisation<R, D>,
        inverse_h: R,
        k: usize,
    ) -> Result<(), Failure> {
        let paired = self.mode[k] == Mode::PairFirst;
        let eigenvalue = (self.modal[k][k], if paired { self.modal[k][k + 1] } else { R::ZERO });
        // λ/h M - J; or 1/h M - λ J, where λ belongs to A itself.
        let (of_mass, of_jacobian) = match self.singular[k] {
            false => ((eigenvalue.0 * inverse_h, eigenvalue.1 * inverse_h), (R::ONE, R::ZERO)),
            true => ((inverse_h, R::ZERO), eigenvalue),
        };
        let entry = |at| {
            let mass = context.mass_entry(point, at).unwrap_or(R::ZERO);
            let jacobian = point.jacobian[at.slot];
            [
                [of_mass.0 * mass - of_jacobian.0 * jacobian],
                [of_mass.1 * mass - of_jacobian.1 * jacobian],
            ]
        };
        match self.systems[k] {
            System::Real => self.factor_set.factor(&context.layout, k, |at| entry(at)[0][0]),
            System::Complex => self.factor_set.factor(&context.layout, k, entry),
            System::None => Ok(()),
        }
    }

    /// Solves mode `k`'s system, reading and writing its one or two values for each component.
    #[inline]
    fn solve_mode<const W: usize>(
        &mut self,
        context: &Context<R, D>,
        k: usize,
        rows: &mut [[R; W]],
        read: impl Fn(&[R; W]) -> Parts<R>,
        write: impl Fn(&mut [R; W], Parts<R>),
    ) {
        let rows = &mut rows[..context.size.len()];
        let (place, len) = (usize::from(self.same_as[k]), context.block_len());
        match self.systems[place] {
            System::Real => {
                let mut values = context.size.temporary(&mut self.real[0], R::ZERO);
                values.iter_mut().zip(&*rows).for_each(|(value, row)| *value = read(row)[0][0]);
                for first in context.blocks() {
                    self.factor_set.solve(&context.layout, place, &mut values[first..][..len]);
                }
                rows.iter_mut().zip(&*values).for_each(|(row, &re)| write(row, [[re], [R::ZERO]]));
            }
            System::Complex => {
                let mut values = context.size.temporary(&mut self.complex, [[R::ZERO]; 2]);
                values.iter_mut().zip(&*rows).for_each(|(value, row)| *value = read(row));
                for first in context.blocks() {
                    self.factor_set.solve(&context.layout, place, &mut values[first..][..len]);
                }
                rows.iter_mut().zip(&*values).for_each(|(row, &value)| write(row, value));
            }
            System::None => {}
        }
    }

    /// Moves to mode `k`'s right side what the block's first `solved` modes contribute.
    fn substitute(
        &mut self,
        context: &Context<R, D>,
        point: &Linearisation<R, D>,
        block: &Block<R>,
        (k, solved): (usize, usize),
        rows: &mut [[R; S]],
    ) {
        let mut known = context.size.temporary(&mut self.real[1], R::ZERO);
        for (value, row) in known.iter_mut().zip(&*rows) {
            *value = (block.stages.start..solved).map(|l| self.modal[l][k] * row[l]).sum();
        }
        for first in context.blocks() {
            context.layout.for_each_position(|at| {
                let factor = match block.singular {
                    true => point.jacobian[at.slot],
                    false => -context.mass_entry(point, at).unwrap_or(R::ZERO) * block.inverse_h,
                };
                rows[first + at.row][k] += factor * known[first + at.column];
            });
        }
    }
}

impl<R: Real, D: Shape<R>, const S: usize> Decoupled<R, D, S> for Serial<R, D, S> {
    type Lanes = R;

    #[inline]
    fn blank(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            to_modes: [const { [R::ZERO; S] }; S],
            from_modes: [const { [R::ZERO; S] }; S],
            modal: [const { [R::ZERO; S] }; S],
            factor_set: FactorSet::blank(&context.layout, allocator),
            systems: [System::None; S],
            mode: [Mode::Real; S],
            same_as: [0; S],
            singular: [false; S],
            triangular: true,
            real: array::from_fn(|_| context.size.scratch(R::ZERO, allocator)),
            complex: context.size.scratch([[R::ZERO]; 2], allocator),
        }
    }

    #[inline]
    fn factor(
        &mut self,
        context: &Context<R, D>,
        point: &Linearisation<R, D>,
        inverse_h: R,
    ) -> Result<(), Failure> {
        (0..S).try_for_each(|k| self.factor_mode(context, point, inverse_h, k))
    }

    #[inline]
    fn solve<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        point: &Linearisation<R, D>,
        block: &Block<R>,
        rows: &mut [[R; S]],
    ) {
        let stages = if L::ONE_BLOCK { 0..S } else { block.stages.clone() };
        let transform = |matrix: &[[R; S]; S], rows: &mut [[R; S]]| {
            for row in rows.iter_mut().filter(|_| stages.len() > 1) {
                combine::<R, R, S>(matrix, &{ *row }, stages.clone(), stages.clone(), row);
            }
        };
        transform(&self.to_modes, rows);
        for k in stages.clone() {
            let partner = match self.mode[k] {
                Mode::Real => k,
                Mode::PairFirst => k + 1,
                Mode::PairSecond => continue,
            };
            if L::MAY_BE_DEFECTIVE && self.triangular {
                (k..=partner)
                    .for_each(|mode| self.substitute(context, point, block, (mode, k), rows));
            }
            let read = |row: &[R; S]| [[row[k]], [row[partner]]];
            self.solve_mode(context, k, rows, read, |row, [[re], [im]]| {
                (row[partner], row[k]) = (im, re)
            });
        }
        transform(&self.from_modes, rows);
    }

    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) {
        // An explicit stage has no system.
        let mode = self.systems.iter().position(|&system| system != System::None);
        for which in [1, 0] {
            let read = |probe: &[R; 2]| [[probe[which]], [R::ZERO]];
            self.solve_mode(context, mode.unwrap_or(0), probes, read, |probe, [[re], [im]]| {
                let size = re.abs() + im.abs();
                *probe = if which == 1 { [probe[0], size] } else { [re, size.larger(probe[1])] };
            });
        }
    }

    fn pole(&self) -> R {
        let k = self.systems.iter().position(|&system| system != System::None).unwrap_or(0);
        let im = if self.mode[k] == Mode::PairFirst { self.modal[k][k + 1] } else { R::ZERO };
        let size = (self.modal[k][k] * self.modal[k][k] + im * im).sqrt();
        if self.singular[k] { size.recip() } else { size }
    }
}
