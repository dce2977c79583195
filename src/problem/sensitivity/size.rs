//! The size of a state with its sensitivities.

use core::marker::PhantomData;
use core::ops::{Add, Mul};

use generic_array::ArrayLength;
use typenum::{Add1, B1, Prod, ToUInt, U, U0};

use crate::linalg::size::{Computed, Const};

/// A size that is known as a type.
pub trait Counted: Copy + Default + 'static {
    type Count;
}

impl<const N: usize> Counted for Const<N>
where
    typenum::Const<N>: ToUInt,
{
    type Count = U<N>;
}

impl<C: Computed> Counted for C {
    type Count = C::Length;
}

/// `K` + 1 blocks of size `Z`.
#[derive(Clone, Copy, Default)]
pub struct Blocks<Z, const K: usize>(PhantomData<Z>);

impl<Z: Counted, const K: usize> Computed for Blocks<Z, K>
where
    typenum::Const<K>: ToUInt<Output: Add<B1>>,
    Z::Count: Mul<Add1<U<K>>, Output: ArrayLength>,
{
    type Length = Prod<Z::Count, Add1<U<K>>>;
    /// The matrices have the size of one block.
    type Squared = U0;
}
