//! The decoupled systems of any tableau, solved one after another: real or complex, as each
//! eigenvalue is.

use core::array;

use super::Plan;
use super::formula::load_columns;
use super::linear::{Block, Decoupled};
use super::rows::combine;
use crate::error::Failure;
use crate::linalg::entry::Complex;
use crate::linalg::layout::Layout;
use crate::linalg::size::{Heap, Size};
use crate::problem::space::{Linearisation, Space};
use crate::problem::system::{Factors, Scratch, Shape};
use crate::scalar::{Coefficient, Real};
use crate::tableau::{Mode, Scheme, StageKind};

/// The factors of one eigenvalue's system.
#[derive(Clone)]
enum System<R: Real, D: Shape<R>> {
    Real(Factors<R, D, R>),
    Complex(Factors<R, D, Complex<R>>),
    /// An explicit stage, a repeated eigenvalue, or the second of a pair.
    None,
}

#[derive(Clone)]
pub struct Serial<R: Real, D: Shape<R>, const S: usize> {
    to_modes: [[R; S]; S],
    from_modes: [[R; S]; S],
    /// A⁻¹ in the modes, `[column][row]`: quasi-diagonal, or lower quasi-triangular if A is defective.
    modal: [[R; S]; S],
    systems: [System<R, D>; S],
    mode: [Mode; S],
    same_as: [u8; S],
    singular: [bool; S],
    triangular: bool,
    real: [Scratch<R, D>; 2],
    complex: Scratch<R, D, Complex<R>>,
}

impl<R: Real, D: Shape<R>, const S: usize> Serial<R, D, S> {
    #[inline(always)]
    pub fn new(scheme: &Scheme<Coefficient, S>, space: &Space<R, D>, heap: &mut Heap) -> Self {
        let mut serial = Self {
            to_modes: [[R::ZERO; S]; S],
            from_modes: [[R::ZERO; S]; S],
            modal: [[R::ZERO; S]; S],
            systems: array::from_fn(|k| match scheme.mode[k] {
                _ if scheme.kind[k] == StageKind::Explicit => System::None,
                _ if usize::from(scheme.same_as[k]) != k => System::None,
                Mode::Real => System::Real(space.layout.factors(heap)),
                Mode::PairFirst => System::Complex(space.layout.factors(heap)),
                Mode::PairSecond => System::None,
            }),
            mode: scheme.mode,
            same_as: scheme.same_as,
            singular: scheme.kind.map(|kind| kind == StageKind::Singular),
            triangular: scheme.facts.triangular_coupling,
            real: array::from_fn(|_| space.size.scratch(R::ZERO, heap)),
            complex: space.size.scratch(Complex { re: R::ZERO, im: R::ZERO }, heap),
        };
        load_columns(&mut serial.to_modes, &scheme.transform_inverse);
        load_columns(&mut serial.from_modes, &scheme.transform);
        load_columns(&mut serial.modal, &scheme.modal);
        serial
    }

    /// Solves mode `k`'s system, reading and writing its one or two values for each component.
    #[inline(always)]
    fn solve_mode<const W: usize>(
        &mut self,
        space: &Space<R, D>,
        k: usize,
        rows: &mut [[R; W]],
        read: impl Fn(&[R; W]) -> Complex<R>,
        write: impl Fn(&mut [R; W], Complex<R>),
    ) {
        let rows = &mut rows[..space.size.len()];
        match &mut self.systems[usize::from(self.same_as[k])] {
            System::Real(factors) => {
                let mut values = space.size.temporary(&mut self.real[0], R::ZERO);
                values.iter_mut().zip(&*rows).for_each(|(value, row)| *value = read(row).re);
                space.solve(factors, &mut values);
                let solved = values.iter().map(|&re| Complex { re, im: R::ZERO });
                rows.iter_mut().zip(solved).for_each(|(row, value)| write(row, value));
            }
            System::Complex(factors) => {
                let zero = Complex { re: R::ZERO, im: R::ZERO };
                let mut values = space.size.temporary(&mut self.complex, zero);
                values.iter_mut().zip(&*rows).for_each(|(value, row)| *value = read(row));
                space.solve(factors, &mut values);
                rows.iter_mut().zip(&*values).for_each(|(row, &value)| write(row, value));
            }
            System::None => {}
        }
    }

    /// Moves to mode `k`'s right side what the block's first `solved` modes contribute.
    fn substitute(
        &mut self,
        space: &Space<R, D>,
        point: &Linearisation<R, D>,
        block: &Block<R>,
        (k, solved): (usize, usize),
        rows: &mut [[R; S]],
    ) {
        let mut known = space.size.temporary(&mut self.real[1], R::ZERO);
        for (value, row) in known.iter_mut().zip(&*rows) {
            *value = (block.stages.start..solved).map(|l| self.modal[l][k] * row[l]).sum();
        }
        for first in space.blocks() {
            space.layout.for_each_position(|at| {
                let factor = match block.singular {
                    true => point.jacobian[at.slot],
                    false => -space.mass_entry(point, at).unwrap_or(R::ZERO) * block.inverse_h,
                };
                rows[first + at.row][k] += factor * known[first + at.column];
            });
        }
    }
}

impl<R: Real, D: Shape<R>, const S: usize> Decoupled<R, D, S> for Serial<R, D, S> {
    type Lanes = R;

    #[inline(never)]
    fn factor(
        &mut self,
        space: &Space<R, D>,
        point: &Linearisation<R, D>,
        inverse_h: R,
    ) -> Result<(), Failure> {
        for (k, system) in self.systems.iter_mut().enumerate() {
            let paired = self.mode[k] == Mode::PairFirst;
            let eigenvalue =
                (self.modal[k][k], if paired { self.modal[k][k + 1] } else { R::ZERO });
            // λ/h M - J; or 1/h M - λ J, where λ belongs to A itself.
            let (of_mass, of_jacobian) = match self.singular[k] {
                false => ((eigenvalue.0 * inverse_h, eigenvalue.1 * inverse_h), (R::ONE, R::ZERO)),
                true => ((inverse_h, R::ZERO), eigenvalue),
            };
            let entry = |at| {
                let mass = space.mass_entry(point, at).unwrap_or(R::ZERO);
                let jacobian = point.jacobian[at.slot];
                Complex {
                    re: of_mass.0 * mass - of_jacobian.0 * jacobian,
                    im: of_mass.1 * mass - of_jacobian.1 * jacobian,
                }
            };
            match system {
                System::Real(factors) => space.layout.factor(factors, |at| entry(at).re)?,
                System::Complex(factors) => space.layout.factor(factors, entry)?,
                System::None => {}
            }
        }
        Ok(())
    }

    #[inline]
    fn solve<L: Plan>(
        &mut self,
        space: &Space<R, D>,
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
                    .for_each(|mode| self.substitute(space, point, block, (mode, k), rows));
            }
            let read = |row: &[R; S]| Complex { re: row[k], im: row[partner] };
            self.solve_mode(space, k, rows, read, |row, z| (row[partner], row[k]) = (z.im, z.re));
        }
        transform(&self.from_modes, rows);
    }

    fn filter(&mut self, space: &Space<R, D>, probes: &mut [[R; 2]]) {
        // An explicit stage has no system.
        let mode = self.systems.iter().position(|system| !matches!(system, System::None));
        for which in 0..2 {
            let read = |probe: &[R; 2]| Complex { re: probe[which], im: R::ZERO };
            self.solve_mode(space, mode.unwrap_or(0), probes, read, |probe, z| {
                probe[which] = z.re.abs() + z.im.abs()
            });
        }
    }
}
