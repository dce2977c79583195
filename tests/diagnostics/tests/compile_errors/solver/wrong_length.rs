use collocate::prelude::*;

struct Oscillator;

impl Ode<2> for Oscillator {
    fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        [v, -x]
    }
}

fn main() {
    let _ = Solver::ode(Oscillator, 0.0, [1.0, 0.0, 0.0]);
    let _ = Solver::ode(Oscillator, 0.0, [1.0, 0.0]).atol([1e-9, 1e-9, 1e-9]);
    let _ = Solver::mass_matrix(Oscillator, [[1.0, 0.0]], 0.0, [1.0, 0.0]);
}
