//! Additive pairs: an explicit and a diagonally implicit tableau that share their stages.
//!
//! Each vertex of a tree belongs to one of the two, and every such choice is an order condition.
//! Kennedy and Carpenter, *Additive Runge-Kutta schemes for convection-diffusion-reaction
//! equations* (2003), section 2.

use core::fmt;

use crate::claims::{Claims, Shortfall};
use crate::matrix::Vector;
use crate::{Extended, Interpolant, Method, Scheme, Tree};

/// One of the two tableaux of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    /// The one for the part of the model that is not stiff.
    Explicit,
    /// The one for the stiff part.
    Implicit,
}

/// An order condition that involves both tableaux, and how far they are from meeting it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coupling {
    tree: Tree,
    /// A bit for each vertex in depth-first order, set if it belongs to the implicit tableau.
    implicit: u32,
    residual: f64,
}

impl Coupling {
    /// The lowest order that requires the condition.
    pub fn order(&self) -> usize {
        self.tree.order()
    }
}

impl fmt::Display for Coupling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn letter(vertices: u32) -> char {
            if vertices & 1 == 1 { 'I' } else { 'E' }
        }
        fn product(f: &mut fmt::Formatter<'_>, tree: &Tree, implicit: u32) -> fmt::Result {
            let several = tree.children().count() > 1;
            f.write_str(if several { "(" } else { "" })?;
            for (k, (child, vertices)) in tree.marked_children(implicit).enumerate() {
                f.write_str(if k > 0 { " * " } else { "" })?;
                if child.order() == 1 {
                    write!(f, "c_{}", letter(vertices))?;
                } else {
                    write!(f, "A_{} ", letter(vertices))?;
                    product(f, &child, vertices)?;
                }
            }
            f.write_str(if several { ")" } else { "" })
        }
        write!(f, "the coupling condition b_{}^T ", letter(self.implicit))?;
        product(f, &self.tree, self.implicit)?;
        let (density, order) = (self.tree.density(), self.order());
        write!(f, " = 1/{density} of order {order} is off by {:.2e}", self.residual)
    }
}

/// A pair of at most `N` stages. Its arrays hold the explicit tableau first.
#[derive(Clone, Copy, Debug)]
pub struct AdditivePair<'a, const N: usize> {
    /// The two tableaux.
    pub halves: &'a [Method<N>; 2],
    /// Their dense output, where it is given.
    pub interpolants: [Option<Interpolant<'a>>; 2],
}

impl<const N: usize> AdditivePair<'_, N> {
    /// Checks the shape of the two tableaux, the orders of each, and those of their coupling.
    pub fn check(&self, claims: [Claims; 2]) -> Result<(), (Half, Shortfall)> {
        let [explicit, implicit] = self.halves;
        if explicit.stages() != implicit.stages() {
            return Err((Half::Implicit, Shortfall::UnequalStages));
        }
        for (k, half) in [Half::Explicit, Half::Implicit].into_iter().enumerate() {
            let (method, partner) = (&self.halves[k], &self.halves[1 - k]);
            let reaches_ahead =
                |&row: &usize| method.a.row(row)[row + k..].iter().any(|x| x.high() != 0.0);
            if let Some(row) = (0..method.stages()).find(reaches_ahead) {
                return Err((half, Shortfall::NotTriangular { half, row }));
            } else if method.embedded.is_none() && partner.embedded.is_some() {
                return Err((half, Shortfall::UnequalWeights));
            }
            method.check_orders(claims[k]).map_err(|shortfall| (half, shortfall))?;
        }
        let Claims { order, embedded, .. } = claims[0];
        if let Some(failed) = first_failure(self.halves, order) {
            return Err((Half::Explicit, Shortfall::Coupling { declared: order, failed }));
        }
        if let (Some(declared), Some(halves)) = (embedded, self.embedded())
            && let Some(failed) = first_failure(&halves, declared)
        {
            return Err((Half::Explicit, Shortfall::EmbeddedCoupling { declared, failed }));
        }
        [Half::Explicit, Half::Implicit].into_iter().enumerate().try_for_each(|(k, half)| {
            let partner = Some(&self.halves[1 - k]);
            let checked = self.halves[k].check_dense(claims[k], self.interpolants[k], partner);
            checked.map_err(|shortfall| (half, shortfall))
        })
    }

    /// The coefficients of each tableau in their given order, with the orders of the pair as a whole.
    pub fn schemes(&self) -> [Scheme<Extended, N>; 2] {
        let mut schemes = [0, 1].map(|k| {
            let (method, partner) = (&self.halves[k], Some(&self.halves[1 - k]));
            let mut scheme = method.blank_scheme();
            method.fill_weights(&method.extension(self.interpolants[k], partner), &mut scheme);
            scheme
        });
        let [explicit, implicit] = schemes.each_ref().map(|scheme| scheme.facts);
        let (order, embedded_order) =
            (order_of(self.halves), self.embedded().as_ref().map(order_of));
        for scheme in &mut schemes {
            let facts = &mut scheme.facts;
            (facts.order, facts.embedded_order) = (order, embedded_order);
            facts.dense_order = explicit.dense_order.min(implicit.dense_order).min(order);
            facts.nodes_in_step = explicit.nodes_in_step && implicit.nodes_in_step;
        }
        schemes
    }

    fn embedded(&self) -> Option<[Method<N>; 2]> {
        Some([self.halves[0].embedded()?, self.halves[1].embedded()?])
    }
}

fn order_of<const N: usize>(halves: &[Method<N>; 2]) -> usize {
    let alone = halves[0].order().min(halves[1].order());
    first_failure(halves, alone).map_or(alone, |failed| failed.order() - 1)
}

/// A failed condition of the lowest order, up to `most`.
fn first_failure<const N: usize>(halves: &[Method<N>; 2], most: usize) -> Option<Coupling> {
    (2..=most).flat_map(Tree::with_order).find_map(|tree| {
        (0..2).find_map(|k| {
            let method = &halves[k];
            method.mixed_weights(&tree, Some(&halves[1 - k])).find_map(
                |(others, weights, sizes)| {
                    let residual = method.b.dot(&weights) - Extended::ONE / tree.density() as f64;
                    let implicit = if k == 0 { others } else { !others };
                    let met = method.negligible(residual, method.b.dot_size(&sizes));
                    (!met).then_some(Coupling { tree, implicit, residual: residual.high() })
                },
            )
        })
    })
}

impl<const N: usize> Method<N> {
    /// [`Self::stage_weights`] for each set of vertices, the root aside, that may belong to `partner`.
    pub(crate) fn mixed_weights(
        &self,
        tree: &Tree,
        partner: Option<&Self>,
    ) -> impl Iterator<Item = (u32, Vector<N>, Vector<N>)> {
        let sets = if partner.is_some() { 1 << (tree.order() - 1) } else { 1 };
        (0..sets).map(move |set: u32| {
            let (weights, sizes) = self.stage_weights(tree, partner.unwrap_or(self), set << 1);
            (set << 1, weights, sizes)
        })
    }
}
