//! Rooted trees, which index the order conditions.

use core::fmt;

/// A rooted tree: one order condition of a Runge-Kutta method.
///
/// It prints as the left side of its condition. Powers and `*` act entry by entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tree {
    order: usize,
    /// The depth of each vertex, in depth-first order with the deeper subtrees first.
    levels: [u8; Self::MAX_ORDER],
}

impl Tree {
    /// The largest number of vertices.
    pub const MAX_ORDER: usize = 16;

    /// Every tree with `order` vertices, once, from the tallest to the bushiest.
    ///
    /// There are none for 0 or beyond [`Self::MAX_ORDER`].
    pub fn with_order(order: usize) -> impl Iterator<Item = Self> {
        let levels = core::array::from_fn(|i| if i < order { i as u8 } else { 0 });
        let tallest = (1..=Self::MAX_ORDER).contains(&order).then_some(Self { order, levels });
        core::iter::successors(tallest, Self::successor)
    }

    /// The number of vertices.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The density γ. The tree's condition is that its elementary weight equals 1/γ.
    pub fn density(&self) -> u64 {
        self.order as u64 * self.children().map(|child| child.density()).product::<u64>()
    }

    /// The number σ of the tree's symmetries.
    pub fn symmetry(&self) -> u64 {
        let repeats =
            |k, child| self.children().take(k + 1).filter(|&other| other == child).count() as u64;
        self.children().enumerate().map(|(k, child)| child.symmetry() * repeats(k, child)).product()
    }

    /// The subtrees at the root.
    pub(crate) fn children(&self) -> impl Iterator<Item = Self> {
        self.levels[1..self.order].chunk_by(|_, &next| next > 1).map(|part| Self {
            order: part.len(),
            levels: core::array::from_fn(|i| part.get(i).map_or(0, |level| level - 1)),
        })
    }

    /// The subtrees, each with its share of `marks`: a bit for each vertex, in depth-first order.
    pub(crate) fn marked_children(&self, marks: u32) -> impl Iterator<Item = (Self, u32)> {
        self.children().scan(1, move |first, child| {
            *first += child.order;
            Some((child, marks >> (*first - child.order)))
        })
    }

    /// The rule of Beyer and Hedetniemi: lift the last vertex that can be lifted, then repeat.
    fn successor(&self) -> Option<Self> {
        let last = self.levels.iter().rposition(|&level| level > 1)?;
        let parent = self.levels[..last].iter().rposition(|&level| level < self.levels[last])?;
        let mut next = *self;
        for i in last..self.order {
            next.levels[i] = next.levels[i - (last - parent)];
        }
        Some(next)
    }

    /// Writes the vector that the weights, or a row of A, multiply.
    fn write_stage_weights(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let leaves = self.children().filter(|child| child.order == 1).count();
        let branches = self.children().count() - leaves;
        let several = branches + leaves.min(1) > 1;
        f.write_str(if several { "(" } else { "" })?;
        match leaves {
            0 if branches == 0 => f.write_str("1")?,
            0 => {}
            1 => f.write_str("c")?,
            _ => write!(f, "c^{leaves}")?,
        }
        for (k, branch) in self.children().take(branches).enumerate() {
            f.write_str(if k + leaves > 0 { " * A " } else { "A " })?;
            branch.write_stage_weights(f)?;
        }
        f.write_str(if several { ")" } else { "" })
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("b^T ")?;
        self.write_stage_weights(f)
    }
}
