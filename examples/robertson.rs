//! Robertson's three reacting species, whose rates span nine orders of magnitude.

use collocate::prelude::*;

struct Robertson;

impl Ode<3> for Robertson {
    fn rhs<T: Scalar>(&self, _t: T, &[a, b, c]: &[T; 3]) -> [T; 3] {
        let (slow, fast, back) = (0.04 * a, 3e7 * b * b, 1e4 * b * c);
        [back - slow, slow - fast - back, fast]
    }
}

fn main() -> Result<(), collocate::Error> {
    let mut solver = Solver::ode(Robertson, 0.0, [1.0, 0.0, 0.0]).rtol(1e-8).atol(1e-14).build()?;
    solver.advance_to(1e11)?;
    println!("{:?}", solver.state());
    Ok(())
}
