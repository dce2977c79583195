//! Runge-Kutta tableaux: the catalogue, your own, and their analysis.

mod additive;
mod analysis;
mod butcher;
mod catalogue;
mod definition;
mod verner;

pub use additive::AdditiveTableau;
pub use analysis::Analysis;
pub use butcher::Butcher;
pub use catalogue::{
    Ark436, Dirk5, DormandPrince, Esdirk43, Extrap7, Gauss, LobattoIIIA, LobattoIIIC, RadauIIA,
    Rk4, Sirk2, Sirk3, Tsitouras,
};
pub use collocate_theory::{AlgebraicOrder, Condition, Flaw, StabilityFunction, Tree};
pub use definition::Tableau;
pub use verner::Verner98;

// What the expansion of `tableau!` names.
#[doc(hidden)]
pub use {
    collocate_macros::tableau as expand,
    collocate_theory::{Extended, Facts, Mode, Scheme, StageKind},
    definition::{DenseWeights, from_bits},
};
