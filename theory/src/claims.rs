//! What the author of a tableau declares, and how it can fall short of that.

use core::fmt;

use crate::additive::{Coupling, Half};
use crate::{Condition, Flaw, Interpolant, Method, Tree};

/// The declared orders.
#[derive(Clone, Copy, Debug)]
pub struct Claims {
    /// That of the weights.
    pub order: usize,
    /// That of the embedded weights.
    pub embedded: Option<usize>,
    /// That of the dense output.
    pub dense: Option<usize>,
}

/// Why `tableau!` refuses coefficients. Rows and stages are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the messages below say what each is")]
pub enum Shortfall {
    Flaw(Flaw),
    NoEmbedded,
    Embedded { declared: usize, failed: Condition },
    DenseEnd { stage: usize, excess: f64 },
    Dense { declared: usize, tree: Tree, residual: f64 },
    TooFewStages { declared: usize, found: usize },
    UnequalStages,
    UnequalWeights,
    NotTriangular { half: Half, row: usize },
    Coupling { declared: usize, failed: Coupling },
    EmbeddedCoupling { declared: usize, failed: Coupling },
}

impl From<Flaw> for Shortfall {
    fn from(flaw: Flaw) -> Self {
        Self::Flaw(flaw)
    }
}

impl<const N: usize> Method<N> {
    /// Checks the orders of the weights and of the embedded weights.
    pub fn check_orders(&self, claims: Claims) -> Result<(), Shortfall> {
        self.check(Some(claims.order))?;
        let Some(declared) = claims.embedded else { return Ok(()) };
        let failed = self.embedded().ok_or(Shortfall::NoEmbedded)?.first_failure();
        if failed.order() > declared {
            Ok(())
        } else {
            Err(Shortfall::Embedded { declared, failed })
        }
    }

    /// Checks the order of the dense output: the given one, or else the best that the stages allow.
    pub fn check_dense(
        &self,
        claims: Claims,
        given: Option<Interpolant<'_>>,
        partner: Option<&Self>,
    ) -> Result<(), Shortfall> {
        let Some(declared) = claims.dense else { return Ok(()) };
        let Some(given) = given else {
            let found = self.extension(None, partner).order;
            let short = Shortfall::TooFewStages { declared, found };
            return if found >= declared { Ok(()) } else { Err(short) };
        };
        if let Some((stage, excess)) = self.gap_at_the_end(given) {
            return Err(Shortfall::DenseEnd { stage, excess });
        }
        match self.first_dense_failure(given, partner) {
            Some((tree, residual)) if tree.order() <= declared => {
                Err(Shortfall::Dense { declared, tree, residual })
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut short = |subject: &str, failed: usize, declared: usize, why: &dyn fmt::Display| {
            write!(f, "{subject} order {}, not {declared}: {why}", failed - 1)
        };
        match *self {
            Self::Embedded { declared, failed } => {
                short("the embedded weights have", failed.order(), declared, &failed)
            }
            Self::Coupling { declared, failed } => {
                short("the pair has", failed.order(), declared, &failed)
            }
            Self::EmbeddedCoupling { declared, failed } => {
                short("the pair's embedded weights have", failed.order(), declared, &failed)
            }
            Self::Dense { declared, tree, residual } => {
                let (order, density) = (tree.order(), tree.density());
                let why = format_args!(
                    "the condition {tree} = θ^{order}/{density} on b(θ) is off by {residual:.2e}"
                );
                short("the dense output has", order, declared, &why)
            }
            Self::TooFewStages { declared, found } => {
                short("these stages allow dense output of", found + 1, declared, &"add stages")
            }
            Self::Flaw(flaw) => flaw.fmt(f),
            Self::NoEmbedded => f.write_str(
                "a second order is declared, but there is no second row of weights and no `error` row",
            ),
            Self::DenseEnd { stage, excess } => write!(
                f,
                "the dense output must end where the step does, but at θ = 1 its weight {} is off by {excess:.2e}",
                stage + 1
            ),
            Self::UnequalStages => f.write_str("the two tableaux need the same number of stages"),
            Self::UnequalWeights => {
                f.write_str("the other tableau has embedded weights, so this one needs them too")
            }
            Self::NotTriangular { half, row } => {
                let (name, place) = match half {
                    Half::Explicit => ("explicit", "on or above"),
                    Half::Implicit => ("implicit", "above"),
                };
                write!(f, "row {} of the {name} tableau has an entry {place} the diagonal", row + 1)
            }
        }
    }
}
