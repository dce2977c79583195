//! A borrowed model is a model.

use super::{
    Implicit, Ode, ParametricImplicit, ParametricOde, ParametricSemiExplicit, SemiExplicit,
    SplitOde,
};
use crate::scalar::Scalar;

/// Implements a model trait for `&Model` and `&mut Model`. Every method must be listed, those with
/// a default too.
macro_rules! borrowed {
    ([$($generics:tt)*] $Trait:path; $methods:tt) => {
        borrowed!(@impl [$($generics)*] $Trait, &Model, $methods);
        borrowed!(@impl [$($generics)*] $Trait, &mut Model, $methods);
    };
    (@impl [$($generics:tt)*] $Trait:path, $Borrow:ty, {
        $(fn $name:ident $(<$T:ident>)? ($($argument:ident: $type:ty),*) $(-> $Out:ty)?;)*
    }) => {
        #[diagnostic::do_not_recommend]
        #[warn(clippy::missing_trait_methods)]
        impl<Model: $Trait, R, $($generics)*> $Trait for $Borrow {
            $(
                #[inline]
                fn $name $(<$T: Scalar<R>>)? (&self, $($argument: $type),*) $(-> $Out)? {
                    <Model as $Trait>::$name(self, $($argument),*)
                }
                borrowed!(@beside $name);
            )*
        }
    };
    // The parameters of a borrowed model stay its owner's to set.
    (@beside liftable) => {
        fn liftable_mut(&mut self) -> &mut [R] {
            &mut []
        }
    };
    (@beside $name:ident) => {};
}

borrowed!([const N: usize] Ode<N, R>; {
    fn rhs<T>(t: T, x: &[T; N]) -> [T; N];
    fn jacobian(t: R, x: &[R; N]) -> Option<[[R; N]; N]>;
    fn rhs_lifted<T>(t: T, x: &[T; N], lift: impl Fn(usize, R) -> T) -> [T; N];
    fn liftable() -> &[R];
});

borrowed!([const M: usize, const N: usize] SemiExplicit<M, N, R>; {
    fn rhs<T>(t: T, x: &[T; M], y: &[T; N]) -> [T; M];
    fn constraint<T>(t: T, x: &[T; M], y: &[T; N]) -> [T; N];
    fn both_lifted<T>(t: T, x: &[T; M], y: &[T; N], lift: impl Fn(usize, R) -> T) -> ([T; M], [T; N]);
    fn liftable() -> &[R];
});

borrowed!([const N: usize] Implicit<N, R>; {
    fn residual<T>(t: T, x: &[T; N], dx: &[T; N]) -> [T; N];
    fn residual_lifted<T>(t: T, x: &[T; N], dx: &[T; N], lift: impl Fn(usize, R) -> T) -> [T; N];
    fn liftable() -> &[R];
});

borrowed!([const N: usize] SplitOde<N, R>; {
    fn stiff<T>(t: T, x: &[T; N]) -> [T; N];
    fn non_stiff<T>(t: T, x: &[T; N]) -> [T; N];
});

borrowed!([const N: usize, const P: usize] ParametricOde<N, P, R>; {
    fn rhs<T>(t: T, x: &[T; N], p: &[T; P]) -> [T; N];
});

borrowed!([const M: usize, const N: usize, const P: usize] ParametricSemiExplicit<M, N, P, R>; {
    fn rhs<T>(t: T, x: &[T; M], y: &[T; N], p: &[T; P]) -> [T; M];
    fn constraint<T>(t: T, x: &[T; M], y: &[T; N], p: &[T; P]) -> [T; N];
});

borrowed!([const N: usize, const P: usize] ParametricImplicit<N, P, R>; {
    fn residual<T>(t: T, x: &[T; N], dx: &[T; N], p: &[T; P]) -> [T; N];
});

#[cfg(feature = "alloc")]
const _: () = {
    use super::{
        LargeImplicit, LargeOde, LargeParametricImplicit, LargeParametricOde,
        LargeParametricSemiExplicit, LargeSemiExplicit,
    };

    borrowed!([] LargeOde<R>; {
        fn rhs<T>(t: T, x: &[T], out: &mut [T]);
        fn rhs_lifted<T>(t: T, x: &[T], lift: impl Fn(usize, R) -> T, out: &mut [T]);
        fn liftable() -> &[R];
    });

    borrowed!([] LargeSemiExplicit<R>; {
        fn rhs<T>(t: T, x: &[T], y: &[T], out: &mut [T]);
        fn constraint<T>(t: T, x: &[T], y: &[T], out: &mut [T]);
        fn both_lifted<T>(t: T, x: &[T], y: &[T], lift: impl Fn(usize, R) -> T, out: &mut [T]);
        fn liftable() -> &[R];
    });

    borrowed!([] LargeImplicit<R>; {
        fn residual<T>(t: T, x: &[T], dx: &[T], out: &mut [T]);
        fn residual_lifted<T>(t: T, x: &[T], dx: &[T], lift: impl Fn(usize, R) -> T, out: &mut [T]);
        fn liftable() -> &[R];
    });

    borrowed!([] LargeParametricOde<R>; {
        fn rhs<T>(t: T, x: &[T], p: impl Fn(usize) -> T, out: &mut [T]);
    });

    borrowed!([] LargeParametricSemiExplicit<R>; {
        fn rhs<T>(t: T, x: &[T], y: &[T], p: impl Fn(usize) -> T, out: &mut [T]);
        fn constraint<T>(t: T, x: &[T], y: &[T], p: impl Fn(usize) -> T, out: &mut [T]);
    });

    borrowed!([] LargeParametricImplicit<R>; {
        fn residual<T>(t: T, x: &[T], dx: &[T], p: impl Fn(usize) -> T, out: &mut [T]);
    });
};
