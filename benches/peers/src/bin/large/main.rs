//! CVODE and diffsol on one problem of the suite `large`, named by its number. With `--memory`, prints
//! the bytes that CVODE with its leanest linear solver takes for it.

mod cvode;
#[path = "../compiled/library.rs"]
mod library;

use collocate::scalar::Scalar;
use collocate_problems::grids::{Cells, Grid};
use cvode::{Linear, cvode};
use diffsol::{FaerSparseLU, KLU};
use harness::{Fallible, Tolerance, project};
use peers::diffsol::{LargeModel, sparse_bdf};

/// A wider band costs CVODE over ten times what KLU does.
const WIDEST_BAND: usize = 200;
/// One factorisation of a larger cube takes longer than the whole solve with GMRES.
const LARGEST_FACTORED_SIDE: usize = 20;

#[derive(Clone, Copy)]
struct Model(Grid);

impl LargeModel for Model {
    #[inline]
    fn slope<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        self.0.rhs(t, x, out);
    }
}

fn main() -> Fallible<()> {
    let number: usize = std::env::args().nth(1).ok_or("no problem is named")?.parse()?;
    let (name, grid) = *Grid::RACED.get(number).ok_or("there is no such problem")?;
    if project::flag("--memory") {
        let tolerance = Tolerance { rtol: 1e-4, atol: 1e-4 };
        let solve = || cvode(name, grid, Linear::Gmres(5))?.end_state(tolerance);
        println!("{}", harness::memory::peak_growth(solve)?);
        return Ok(());
    }
    let (width, factored) = match grid {
        Grid::Brusselator(_) => (2, true),
        Grid::AllenCahn(cells) | Grid::MovingSource(cells) => {
            let Cells { side, dimensions } = cells;
            (cells.count() / side, dimensions < 3 || side <= LARGEST_FACTORED_SIDE)
        }
    };
    let mut entrants = vec![];
    if width <= WIDEST_BAND {
        entrants.push(cvode(name, grid, Linear::Band(width))?);
    }
    // On the line, GMRES without a preconditioner takes a hundred times as long as the band.
    for vectors in [5, 30].into_iter().filter(|_| width > 2) {
        entrants.push(cvode(name, grid, Linear::Gmres(vectors))?);
    }
    if factored {
        let stops = vec![grid.end_time()].leak();
        entrants.push(cvode(name, grid, Linear::Klu)?);
        entrants.push(sparse_bdf::<KLU<_>>(name, Model(grid), grid.start(), stops)?.variant("KLU"));
        let faer = sparse_bdf::<FaerSparseLU<f64>>(name, Model(grid), grid.start(), stops)?;
        entrants.push(faer.variant("faer"));
    }
    harness::worker::serve(entrants)
}
