//! When a step need not be searched for a growing mode. On a grid the search costs several steps.

use crate::linalg::layout::Layout;
use crate::problem::context::Context;
use crate::problem::system::{Form, Shape};
use crate::scalar::Real;

/// Up to this size every step is searched.
const SMALL: usize = 200;
/// A larger problem is searched with each new matrix, and once in so many steps for a mode that has
/// been excited since.
const SEARCH_EVERY: u8 = 10;
/// The survey takes a mode that gains less than this share of σ for a neutral one.
const NEUTRAL: f32 = 1e-3;
/// It objects to a real mode faster than σ, and to a pair faster than 2σ. With a real part below σ,
/// that takes an imaginary part above this many σ.
const SLOW_PAIR: f32 = 1.7;

#[derive(Clone, Copy)]
pub struct GrowthWatch<R> {
    /// The steps until a search is due.
    wait: u8,
    /// Bounds on the eigenvalues of an ODE's Jacobian, once they are taken.
    bounds: Option<Bounds<R>>,
}

#[derive(Clone, Copy)]
struct Bounds<R> {
    /// On the real parts of λ and of -λ (Gershgorin).
    real: [R; 2],
    /// On the imaginary parts (Bendixson).
    imaginary: R,
}

impl<R: Real> GrowthWatch<R> {
    pub const NEW: Self = Self { wait: 0, bounds: None };

    pub fn note_factors(&mut self) {
        self.wait = 0;
    }

    /// Whether to search a step with this `shift` σ. `sums` is scratch.
    pub fn is_due<D: Shape<R>>(
        &mut self,
        context: &Context<R, D>,
        (jacobian, shift): (&[R], R),
        sums: [&mut [R]; 2],
    ) -> bool {
        if context.block_len() > SMALL && self.wait > 0 {
            self.wait -= 1;
            return false;
        }
        self.wait = SEARCH_EVERY - 1;
        if !D::Form::IS_ODE {
            return true;
        }
        let bounds = *self.bounds.get_or_insert_with(|| Bounds::of(context, jacobian, sums));
        let (real, rate) = (bounds.real[usize::from(shift < R::ZERO)], shift.abs());
        !(real <= rate * R::from_f32(NEUTRAL)
            || real < rate && bounds.imaginary < rate * R::from_f32(SLOW_PAIR))
    }
}

impl<R: Real> Bounds<R> {
    fn of<D: Shape<R>>(
        context: &Context<R, D>,
        jacobian: &[R],
        [sums, skew]: [&mut [R]; 2],
    ) -> Self {
        sums.fill(R::ZERO);
        skew.fill(R::ZERO);
        let layout = &context.layout;
        layout.for_each_position(|at| {
            if at.row != at.column {
                let (entry, mirror) = (jacobian[at.slot], layout.mirrored(at));
                let half = (entry - mirror.map_or(R::ZERO, |slot| jacobian[slot])).abs() * R::HALF;
                sums[at.row] += entry.abs();
                skew[at.row] += half;
                skew[at.column] += if mirror.is_none() { half } else { R::ZERO };
            }
        });
        let mut real = [-R::INFINITY; 2];
        layout.for_each_position(|at| {
            if at.row == at.column {
                let (centre, radius) = (jacobian[at.slot], sums[at.row]);
                real = [real[0].max(radius + centre), real[1].max(radius - centre)];
            }
        });
        Self { real, imaginary: skew.iter().copied().fold(R::ZERO, R::max) }
    }
}
