use collocate::prelude::*;

struct Oscillator;

impl Ode<2> for Oscillator {
    fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        [v, -x]
    }
}

fn main() {
    let builder = || Solver::ode(Oscillator, 0.0, [1.0, 0.0]);
    let _ = builder().method(Newton::default());
    let _ = builder().iteration(Gauss::<2>);
    let _ = builder().control(0.1_f64);
}
