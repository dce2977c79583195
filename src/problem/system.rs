//! The one form in which methods see every problem: f(t, x, x') - M x' = 0, on slices.

use core::marker::PhantomData;

use super::Vary;
use super::sensitivity::note::Note;
use super::sensitivity::scale::{Magnitudes, Scale};
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::linalg::presence::{Absent, Presence, Present};
use crate::linalg::size::{Allocator, Size};
use crate::scalar::{Real, Scalar};

/// What M is, and whether f depends on x'.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FormKind {
    /// M = I.
    Ode,
    /// M = I in the leading rows and 0 in the others.
    SemiExplicit,
    /// M is a constant matrix.
    MassMatrix,
    /// M = 0 and f = -F(t, x, x').
    Implicit,
}

/// A [`FormKind`] as a type, with the storage that it needs.
pub trait Form: 'static {
    const KIND: FormKind;
    const IS_ODE: bool = matches!(Self::KIND, FormKind::Ode);
    const IS_IMPLICIT: bool = matches!(Self::KIND, FormKind::Implicit);
    type Constraints: Presence;
    type ConstantMass: Presence;
    type VaryingMass: Presence;
}

macro_rules! forms {
    ($($name:ident: $kind:ident, $constraints:ty, $constant:ty, $varying:ty;)*) => {$(
        pub enum $name {}

        impl Form for $name {
            const KIND: FormKind = FormKind::$kind;
            type Constraints = $constraints;
            type ConstantMass = $constant;
            type VaryingMass = $varying;
        }
    )*};
}

forms! {
    OdeForm: Ode, Absent, Absent, Absent;
    SemiExplicitForm: SemiExplicit, Present, Absent, Absent;
    MassMatrixForm: MassMatrix, Present, Present, Absent;
    ImplicitForm: Implicit, Present, Absent, Present;
}

/// All that a problem's storage depends on. Models of one shape share their linear algebra.
pub trait Shape<R: Real>: Clone {
    /// The size of the state: a whole number of blocks of the layout's size.
    type Size: Size;
    type Layout: Layout<R>;
    type Form: Form;
    type Sensitivities: Presence;
}

pub struct ShapeOf<Z, L, F, S = Absent>(Marker<Z>, Marker<L>, Marker<(F, S)>);
type Marker<T> = PhantomData<fn() -> T>;

impl<Z, L, F, S> Clone for ShapeOf<Z, L, F, S> {
    fn clone(&self) -> Self {
        Self(PhantomData, PhantomData, PhantomData)
    }
}

impl<R: Real, Z: Size, L: Layout<R>, F: Form, S: Presence> Shape<R> for ShapeOf<Z, L, F, S> {
    type Size = Z;
    type Layout = L;
    type Form = F;
    type Sensitivities = S;
}

/// One `T` per component of the state.
pub type Vector<R, D, T = R> = <<D as Shape<R>>::Size as Size>::Vector<T>;
pub type Scratch<R, D, T = R> = <<D as Shape<R>>::Size as Size>::Scratch<T>;
/// One real per stored position of a matrix.
pub type Values<R, D> = <<D as Shape<R>>::Layout as Layout<R>>::Values;
pub type Factors<R, D, E> = <<D as Shape<R>>::Layout as Layout<R>>::Factors<E>;
pub type FormOf<R, D> = <D as Shape<R>>::Form;
pub type SizeOf<P> = <<P as System>::Shape as Shape<<P as System>::Real>>::Size;
pub type LayoutOf<P> = <<P as System>::Shape as Shape<<P as System>::Real>>::Layout;
/// The size of the model's own state, without its sensitivities.
pub type BlockOf<P> = <LayoutOf<P> as Layout<<P as System>::Real>>::Size;

/// The terms of a split model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Whole,
    Stiff,
    NonStiff,
}

/// Keeps a public trait from being implemented outside the crate.
pub trait Sealed {}

/// A model together with the form of its equations, as the constructors of
/// [`Solver`](crate::Solver) make it. The trait is sealed.
pub trait System: Sealed + Sized {
    /// The number type: `f64`, `f32` or extended.
    type Real: Real;
    /// The user's model.
    type Model;
    #[doc(hidden)]
    type Shape: Shape<Self::Real>;
    /// Not zero if blocks may follow the model's own state. Their number may be chosen at run time.
    #[doc(hidden)]
    const SENSITIVITIES: usize = 0;

    #[doc(hidden)]
    fn model(&self) -> &Self::Model;
    #[doc(hidden)]
    fn model_mut(&mut self) -> &mut Self::Model;
    #[doc(hidden)]
    fn into_model(self) -> Self::Model;
    #[doc(hidden)]
    fn size(&self) -> SizeOf<Self>;
    /// The length of the model's own state.
    #[doc(hidden)]
    #[inline]
    fn block_len(&self) -> usize {
        self.size().len()
    }
    /// The matrix layout, which may depend on the starting point.
    #[doc(hidden)]
    fn layout(
        &self,
        t: Self::Real,
        x: &[Self::Real],
        allocator: &mut Allocator,
    ) -> Result<LayoutOf<Self>, Cause>;

    /// f(t, x, dx). Only the implicit form reads `dx`, which may otherwise be empty.
    #[doc(hidden)]
    fn rhs<T: Scalar<Self::Real>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]);

    /// As `rhs`, but faster for sensitivities. Only a finite result can be trusted.
    #[doc(hidden)]
    #[inline]
    fn branchless_rhs<T: Scalar<Self::Real>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        self.rhs(t, x, dx, out);
    }

    /// `rhs` of the model's own state, with each parameter that can be varied turned into a `T` by
    /// `lift(position, value)`.
    #[doc(hidden)]
    fn own_rhs_lifted<T: Scalar<Self::Real>>(
        &self,
        t: T,
        x: &[T],
        dx: &[T],
        _lift: impl Fn(usize, Self::Real) -> T,
        out: &mut [T],
    ) {
        self.rhs(t, x, dx, out);
    }

    /// Confines `rhs` to a part of a split model. Any other model stays whole, and returns false.
    #[doc(hidden)]
    fn select(&mut self, _part: Part) -> bool {
        false
    }

    /// The number of rows with a unit mass, in the semi-explicit form.
    #[doc(hidden)]
    fn differential_rows(&self) -> usize {
        self.size().len()
    }

    /// An entry of the constant mass matrix.
    #[doc(hidden)]
    fn mass(&self, _row: usize, _column: usize) -> Self::Real {
        Self::Real::ZERO
    }

    /// Writes the user's own Jacobian, if there is one.
    #[doc(hidden)]
    #[inline]
    fn supply_jacobian(&self, _t: Self::Real, _x: &[Self::Real], _out: &mut [Self::Real]) -> bool {
        false
    }

    /// The user's guess of x' at the start, in the implicit form.
    #[doc(hidden)]
    #[inline]
    fn slope_guess(&self) -> &[Self::Real] {
        &[]
    }

    /// Takes the memory that `rhs` needs for a scalar other than the real type and its tangent.
    #[doc(hidden)]
    fn reserve<T: Scalar<Self::Real>>(&self, _allocator: &mut Allocator) {}

    /// The derivative of a parameter or an initial value, in the direction of a sensitivity.
    #[doc(hidden)]
    fn seed(&self, _direction: usize, _of: Vary) -> Self::Real {
        Self::Real::ZERO
    }

    /// Whether any sensitivity is taken to the parameter at this position.
    #[doc(hidden)]
    fn is_varied(&self, position: usize) -> bool {
        let blocks = self.size().len().checked_div(self.block_len()).unwrap_or(0);
        (1..blocks).any(|block| self.seed(block - 1, Vary::Parameter(position)) != Self::Real::ZERO)
    }

    /// The least and the most that the scale of a sensitivity may be, if it can be taken.
    #[doc(hidden)]
    fn scale_range(
        &self,
        _direction: usize,
        _: Magnitudes<'_, Self::Real>,
    ) -> Option<[Self::Real; 2]> {
        None
    }

    /// The scale of each sensitivity.
    #[doc(hidden)]
    fn scales(&mut self) -> &mut [Scale<Self::Real>] {
        &mut []
    }

    /// Hears what has happened to the sensitivities.
    #[doc(hidden)]
    fn note(&mut self, _note: Note<'_, Self::Real>) {}

    /// The parameters that can be varied.
    #[doc(hidden)]
    fn parameters(&self) -> &[Self::Real] {
        &[]
    }

    /// For each sensitivity, the derivative of the current time: zero, except at an event.
    #[doc(hidden)]
    #[inline]
    fn delays(&mut self) -> &mut [Self::Real] {
        &mut []
    }
}
