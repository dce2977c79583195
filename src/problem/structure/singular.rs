//! The equations and variables that make a pattern singular (Dulmage and Mendelsohn).

use crate::error::Culprits;
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::linalg::sparse::matching::Matching;
use crate::linalg::sparse_lu::NONE;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::Shape;
use crate::scalar::Real;

/// Each pass finds at least one more equation, and an error has room to name only a few.
const MOST_PASSES: usize = 32;

/// The equations that are too many for the variables they read, and the variables that are too many
/// for the equations that read them. `None` if each variable can have an equation of its own.
pub fn find_culprits<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    point: &Linearisation<R, D>,
) -> Option<Culprits> {
    let (size, allocator) = (context.layout.size(), &mut Allocator::default());
    let (mut matching, mut crowded) =
        (Matching::new(size, allocator), size.vector(false, allocator));
    allocator.check().ok()?;
    let rows = |column: usize| {
        let has_mass = |at| context.mass_entry(point, at).is_some_and(|mass| mass != R::ZERO);
        let positions = context.layout.positions_in(column);
        positions
            .filter(move |&at| point.jacobian[at.slot] != R::ZERO || has_mass(at))
            .map(|at| at.row)
    };
    matching.complete(rows);
    crowded.iter_mut().zip(&*matching.column_of).for_each(|(row, &column)| *row = column == NONE);
    if !crowded.contains(&true) {
        return None;
    }
    // An equation is as much to blame as one that could take its variable.
    for _ in 0..MOST_PASSES {
        for (column, &own) in matching.row_of.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            crowded[own as usize] = rows(column).any(|row| crowded[row]);
        }
    }
    Some(Culprits::singular(
        (0..size.len()).filter(|&row| crowded[row]),
        (0..size.len()).filter(|&column| matching.can_be_left_out(column)),
    ))
}
