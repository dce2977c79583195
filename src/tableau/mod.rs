//! Runge-Kutta tableaux: the catalogue, your own, and their analysis.

mod analysis;
mod butcher;
mod catalogue;
mod definition;

pub use analysis::Analysis;
pub use butcher::Butcher;
pub use catalogue::{
    Dirk5, DormandPrince, Esdirk43, Extrap7, Gauss, LobattoIIIA, LobattoIIIC, RadauIIA, Rk4, Sirk2,
    Sirk3,
};
pub use collocate_theory::{AlgebraicOrder, Condition, Flaw, StabilityFunction, Tree};
pub use definition::Tableau;

// What the expansion of `tableau!` names.
#[doc(hidden)]
pub use {
    collocate_macros::tableau as expand,
    collocate_theory::{Facts, Mode, Scheme, StageKind},
    definition::from_bits,
};
