use collocate::prelude::*;

struct Oscillator;

impl Ode<2> for Oscillator {
    fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        [v, -x]
    }
}

struct Unfinished;

fn spring<T>(x: T) -> T {
    Oscillator.rhs(x, &[x, x])[1]
}

fn main() {
    let _ = Solver::ode(Unfinished, 0.0, [1.0]);
    let _ = Solver::implicit(Oscillator, 0.0, [1.0, 0.0], [0.0, -1.0]);
    let _ = Solver::ode(Oscillator, 0.0, [1.0, 0.0]).events([Crossing::Rising]);
}
