//! The stage equations of a Runge-Kutta step, for every implicit tableau.
//!
//! The unknowns are the increments Z = X - x₀ of one block of coupled stages. They fix the slopes
//! P = (hA)⁻¹ Z, less what earlier blocks contribute, and the equations say that each stage's
//! defect f(t, x₀ + Z, P) - M P is zero. A component's stages lie side by side in a row `[R; W]`,
//! so that vector lanes run across stages.
//!
//! [`step`] has the step of an ODE. A DAE is wrapped by [`algebraic`](super::algebraic).

mod blocks;
mod defect;
pub(crate) mod equations;
pub(crate) mod estimate;
mod evidence;
pub(crate) mod formula;
mod functional;
mod plan;
pub(crate) mod predictor;
mod rates;
pub(crate) mod rows;
mod sensitivities;
pub(crate) mod step;
pub(crate) mod systems;
pub(crate) mod weighing;

pub use plan::Plan;

use core::marker::PhantomData;

use crate::error::Failure;
use crate::iteration::Options;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::trouble::Trouble;
use crate::linalg::size::{Allocator, Size};
use crate::problem::context::Context;
use crate::problem::system::{Scratch, Shape, Vector};
use crate::scalar::fast_log::Log;
use crate::scalar::{Coefficient, Real};
use crate::tableau::Scheme;
use formula::Formula;
use predictor::NoiseCheck;
use systems::serial::Serial;
use systems::{Decoupled, Systems};

/// Steps grow only while the iteration is expected to contract at least this fast. Beyond it, the
/// attempts that fail cost more than the longer steps save.
const SLOWEST_RATE: Log = Log::of(0.16);
/// Each correction beyond two shortens the next step by this share, as in Hairer and Wanner's RADAU5.
const SAFETY_PER_CORRECTION: f32 = 0.02;

/// How the latest attempt's iteration went.
#[derive(Clone, Copy)]
pub struct Effort {
    pub corrections: u16,
    /// The mean factor by which the corrections shrank.
    pub rate: Log,
    /// Whether their number was fixed, and so says nothing of the step size.
    counted: bool,
}

impl Effort {
    const NONE: Self = Self { corrections: 0, rate: Log::OF_ZERO, counted: false };

    #[inline]
    pub fn before(options: Options) -> Self {
        Self { counted: options.count.is_some(), ..Self::NONE }
    }
}

/// The rows come first and in this order, which aligns them to the vector registers.
#[derive(Clone)]
#[repr(C)]
pub struct Stages<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> {
    _alignment: [F::Lanes; 0],
    /// Z.
    pub increments: Vector<R, D, [R; W]>,
    /// The final slopes of earlier blocks, and what they contribute to this block's.
    /// Where there are neither, `add_many_rates` works in these rows.
    pub slopes: Vector<R, D, [R; W]>,
    /// The defects, which a solve turns into the correction of Z.
    pub correction: Vector<R, D, [R; W]>,
    pub times: [R; W],
    pub formula: Formula<R, W>,
    pub systems: Systems<R, D, K, F, W>,
    pub effort: Effort,
    /// Two defects of each equation, on their way through the filter.
    pub probes: Vector<R, D, [R; 2]>,
    pub scratch: [Scratch<R, D>; 3],
    trouble: Trouble,
    noise_check: NoiseCheck,
    matrix: PhantomData<fn() -> K>,
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    #[inline]
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            formula: Formula::BLANK,
            systems: Systems::new(context, allocator),
            effort: Effort::NONE,
            times: [R::ZERO; W],
            increments: context.size.vector([R::ZERO; W], allocator),
            slopes: context.size.vector([R::ZERO; W], allocator),
            correction: context.size.vector([R::ZERO; W], allocator),
            probes: context.size.vector([R::ZERO; 2], allocator),
            scratch: core::array::from_fn(|_| context.size.scratch(R::ZERO, allocator)),
            trouble: Trouble::NONE,
            noise_check: NoiseCheck::OFF,
            _alignment: [],
            matrix: PhantomData,
        }
    }

    pub fn restart(&mut self) {
        self.systems.forget();
        (self.effort, self.noise_check, self.trouble) =
            (Effort::NONE, NoiseCheck::OFF, Trouble::NONE);
    }

    /// See [`Stepper::advise`](super::stepper::Stepper::advise).
    #[inline]
    pub fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        if outcome.is_err_and(|failure| failure != Failure::Inaccurate) {
            self.noise_check = NoiseCheck::ON;
        }
        let Effort { corrections, rate, counted } = self.effort;
        if outcome.is_err() || counted || K::CLASS == Class::Simple {
            return ratio;
        }
        // A longer step would slow the iteration further, or break it.
        let most = (SLOWEST_RATE - rate).root(2).max(Log::OF_ONE).value();
        let bounded = if ratio > most { most } else { ratio };
        let safety = 1.0 - SAFETY_PER_CORRECTION * f32::from(corrections.clamp(2, 12) - 2);
        self.systems.advise(bounded * safety)
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, const S: usize> Stages<R, D, K, Serial<R, D, S>, S> {
    /// Completes stages that are new.
    #[inline(never)]
    pub fn load(
        &mut self,
        scheme: &Scheme<Coefficient, S>,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) {
        self.formula.load(scheme);
        if let Some(shared) = self.systems.shared.get_mut() {
            shared.decoupled.load(scheme, context, allocator);
        }
    }
}
