//! Which matrix an iteration gets, and when it is renewed or left out.

use super::decoupled::Decoupled;
use super::equations::Effort;
use super::reduced::Reduced;
use super::step::HermiteStep;
use crate::error::Failure;
use crate::iteration::Options;
use crate::iteration::matrix::{Class, Matrix};
use crate::linalg::layout::Layout;
use crate::linalg::presence::Maybe;
use crate::linalg::size::Heap;
use crate::problem::space::Space;
use crate::problem::system::Shape;
use crate::scalar::{Real, rough};

/// Plain iteration gives way to Newton's above this rate of contraction.
const STIFF_RATE: f32 = 0.1;
/// It returns when its rate is sure to be below this.
const SMOOTH_RATE: f32 = 0.05;
/// A Jacobian is kept while the corrections shrink at this rate.
const KEEP_RATE: f32 = 1e-3;
/// Below this stiffness the polynomial of a step needs no damping.
const DAMP_FROM: f32 = 1.0;

#[derive(Clone)]
pub struct Matrices<R: Real, D: Shape<R>, const P: usize> {
    pub decoupled: Decoupled<R, D, P>,
    /// If present it serves the iteration, and `decoupled` only the damping.
    pub reduced: Option<Reduced<R, D, P>>,
    needed: bool,
    serves_well: bool,
    /// The bound on the rate of plain iteration, in the latest attempt that had a Jacobian.
    stiffness: R,
}

/// The matrices of any iteration that has some.
#[derive(Clone)]
pub struct AnyMatrices<R: Real, D: Shape<R>, K: Matrix, const P: usize> {
    frozen: Maybe<K::Shared, Matrices<R, D, P>>,
    renewed: Maybe<K::PerStage, Matrices<R, D, P>>,
}

impl<R: Real, D: Shape<R>, K: Matrix, const P: usize> AnyMatrices<R, D, K, P> {
    #[inline(always)]
    pub fn new(space: &Space<R, D>, options: Options, heap: &mut Heap) -> Self {
        // The derivatives of g⁽ʳ⁾ do not fit the pattern of a sparse Jacobian.
        let fits =
            P == 0 || Maybe::<<D::Layout as Layout<R>>::Gaps, ()>::new(|| ()).get().is_none();
        let is_reduced = match K::CLASS {
            Class::SimplifiedNewton => true,
            Class::ModifiedNewton => fits && options.count.is_some(),
            _ => fits,
        };
        let mut make = || Matrices {
            decoupled: Decoupled::new(space, heap),
            reduced: is_reduced.then(|| Reduced::new(space, heap)),
            needed: true,
            serves_well: false,
            stiffness: R::ZERO,
        };
        Self { frozen: Maybe::new(&mut make), renewed: Maybe::new(&mut make) }
    }

    #[inline(always)]
    pub fn get_mut(&mut self) -> Option<&mut Matrices<R, D, P>> {
        self.frozen.get_mut().or(self.renewed.get_mut())
    }

    #[inline(always)]
    pub fn is_reduced(&self) -> bool {
        self.frozen.get().or(self.renewed.get()).is_some_and(|all| all.reduced.is_some())
    }
}

impl<R: Real, D: Shape<R>, const P: usize> Matrices<R, D, P> {
    /// A fixed step gets no second try, and so never gambles on plain iteration.
    pub fn restart(&mut self, space: &Space<R, D>) {
        (self.needed, self.serves_well) = (space.fixed_steps, false);
    }

    #[inline(always)]
    pub fn can_be_skipped(&self) -> bool {
        !self.needed && self.reduced.is_none()
    }

    #[inline(always)]
    pub fn can_be_kept(&self) -> bool {
        self.serves_well && self.reduced.is_none()
    }

    /// Decides from one attempt what the next will use.
    #[inline(always)]
    pub fn learn(&mut self, space: &Space<R, D>, effort: &Effort<R>, solved: bool, h: R) {
        let shrinkage = (effort.sizes[1] / effort.sizes[0]).to_f32();
        let beats = |rate: f32| {
            let gains = effort.corrections.saturating_sub(1) as f32;
            solved && (gains == 0.0 || rough::log2(shrinkage) < gains * rough::log2(rate))
        };
        if effort.used_matrix {
            self.stiffness = self.decoupled.stiffness(space, h);
            self.needed = space.fixed_steps || self.stiffness > R::from_f32(SMOOTH_RATE);
            self.serves_well = self.needed && beats(KEEP_RATE);
        } else {
            self.needed = !beats(STIFF_RATE);
        }
    }

    /// Damps the derivatives of a stiff step, and returns whether it was one.
    #[inline(never)]
    pub fn damp(
        &mut self,
        space: &mut Space<R, D>,
        leading: &[R],
        step: &mut HermiteStep<R, D::Size, P>,
    ) -> Result<bool, Failure> {
        let stiff = self.stiffness > R::from_f32(DAMP_FROM);
        if stiff {
            self.decoupled.factor(space, step.interval.size)?;
            self.decoupled.damp(space, leading, step);
        }
        Ok(stiff)
    }
}
