//! The stable pairs, and their coefficients.

use collocate_macros::block_coefficients;

use super::Block;
use crate::linalg::presence::{Absent, Presence, Present};
use crate::scalar::Coefficient;
use crate::tableau::Scheme;

/// The pairs for which [`Block`] exists. It cannot be implemented for others.
///
/// | `S` | 1 | 2 | 3 | 4 | 5 | 6 |
/// |---|---|---|---|---|---|---|
/// | `M` | 1 to 6 | 2 to 6 | 3 to 6 | 4 to 7 | 5 to 8 | 6 to 8 |
///
/// Each is zero-stable, and stable in a sector around the whole negative real axis. Code that is
/// generic over the pair needs the bound `Block<S, M>: StableBlock<S, M>`.
#[diagnostic::on_unimplemented(
    message = "`Block::<{S}, {M}>` is not a stable block method",
    label = "unstable, or not a pair with 1 <= S <= M",
    note = "M runs from S to 6 for S = 1, 2 or 3, to 7 for S = 4, and to 8 for S = 5 or 6",
    note = "`Block::<3, 4>` and `Block::<2, 3>` are L-stable"
)]
pub trait StableBlock<const S: usize, const M: usize>: Copy {
    /// Whether a step reads points before its start.
    #[doc(hidden)]
    type History: Presence;
    #[doc(hidden)]
    const COEFFICIENTS: Coefficients<S, M>;
}

pub struct Coefficients<const S: usize, const M: usize> {
    /// The formula for a step without history: the block scheme itself if it needs none.
    pub(super) one_step: &'static Scheme<Coefficient, M>,
    pub(super) multistep: Option<&'static MultistepScheme<S, M>>,
}

/// See [`collocate_theory::BlockScheme`].
pub struct MultistepScheme<const S: usize, const M: usize> {
    pub stages: Scheme<Coefficient, S>,
    pub slopes: [[Coefficient; M]; S],
    pub dense: [[Coefficient; M]; M],
}

macro_rules! stable_pairs {
    ($($s:literal: $($m:literal),*;)*) => {$(
        stable_pairs!($s, $s, Absent);
        $(stable_pairs!($s, $m, Present);)*
    )*};
    ($s:literal, $m:literal, $history:ty) => {
        #[diagnostic::do_not_recommend]
        impl StableBlock<$s, $m> for Block<$s, $m> {
            type History = $history;
            const COEFFICIENTS: Coefficients<$s, $m> = block_coefficients!($s, $m);
        }
    };
}

// (3, 7) and (4, 8) are zero-stable, but amplify decaying modes on part of the negative real axis.
stable_pairs! {
    1: 2, 3, 4, 5, 6;
    2: 3, 4, 5, 6;
    3: 4, 5, 6;
    4: 5, 6, 7;
    5: 6, 7, 8;
    6: 7, 8;
}
