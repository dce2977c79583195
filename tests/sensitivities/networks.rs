//! Models of run-time size.

use collocate::prelude::*;

/// A chain of tanks, each draining into the next at the rate of its own parameter. At each of the `doses`
/// the first gets as much as a further parameter says, and at its own level the last is emptied.
#[derive(Clone, Debug)]
pub struct Cascade {
    pub doses: Vec<f64>,
    pub level: f64,
    /// Whether each flow is slowed by what lies ahead, which makes it nonlinear.
    pub crowded: bool,
}

impl Cascade {
    pub const PLAIN: Self = Self { doses: Vec::new(), level: 1e9, crowded: false };

    fn flow<T: Scalar>(&self, x: &[T], p: impl Fn(usize) -> T, i: usize) -> T {
        let ahead = x.get(i + 1).filter(|_| self.crowded);
        ahead.map_or(p(i) * x[i], |&ahead| p(i) * x[i] / (1.0 + ahead * ahead))
    }

    /// The level of tank `i` after a unit dose, for distinct rates (Bateman).
    pub fn response<T: Scalar>(rates: &[T], i: usize, t: f64) -> T {
        let gaps = |j: usize| (0..=i).filter(move |&k| k != j).map(move |k| rates[k] - rates[j]);
        let sum: T = (0..=i).map(|j| (-rates[j] * t).exp() / gaps(j).product::<T>()).sum();
        sum * rates[..i].iter().product::<T>()
    }
}

fn balance<T: Scalar>(flow: impl Fn(usize) -> T, out: &mut [T]) {
    for (i, out) in out.iter_mut().enumerate() {
        *out = i.checked_sub(1).map_or(T::from(0.0), &flow) - flow(i);
    }
}

impl LargeParametricOde for Cascade {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], p: impl Fn(usize) -> T, out: &mut [T]) {
        balance(|i| self.flow(x, &p, i), out);
    }
}

/// The flows are the algebraic variables.
impl LargeParametricSemiExplicit for Cascade {
    fn rhs<T: Scalar>(&self, _t: T, _x: &[T], y: &[T], _p: impl Fn(usize) -> T, out: &mut [T]) {
        balance(|i| y[i], out);
    }
    fn constraint<T: Scalar>(
        &self,
        _t: T,
        x: &[T],
        y: &[T],
        p: impl Fn(usize) -> T,
        out: &mut [T],
    ) {
        (0..y.len()).for_each(|i| out[i] = y[i] - self.flow(x, &p, i));
    }
}

/// The same, with a mass matrix that depends on the state and a parameter.
impl LargeParametricImplicit for Cascade {
    fn residual<T: Scalar>(&self, t: T, x: &[T], dx: &[T], p: impl Fn(usize) -> T, out: &mut [T]) {
        let ((x, y), (rates, constraints)) =
            (x.split_at(x.len() / 2), out.split_at_mut(x.len() / 2));
        balance(|i| y[i], rates);
        (0..x.len()).for_each(|i| rates[i] = (dx[i] - rates[i]) * (p(0) + x[i] * x[i]));
        self.constraint(t, x, y, p, constraints);
    }
}

impl LargeParametricEvents for Cascade {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T], _p: impl Fn(usize) -> T, out: &mut [T]) {
        out[0] = x[TANKS - 1] - self.level;
    }
    fn schedule(&self) -> &[f64] {
        &self.doses
    }
    fn jump<T: Scalar>(&self, event: Event, _t: T, x: &mut [T], p: impl Fn(usize) -> T) {
        match event.index {
            0 => x[TANKS - 1] = T::from(0.0),
            dose => x[0] += p(TANKS + dose % 2),
        }
    }
    fn respond(&mut self, _event: Event, _t: f64, _x: &[f64]) -> Response {
        Response::Continue
    }
}

pub const TANKS: usize = 5;
/// The rates, and the sizes of the even and the odd doses.
pub const PARAMETERS: [f64; TANKS + 2] = [1.0, 3e4, 2.0, 500.0, 0.1, 0.7, 1.2];

pub fn all_parameters() -> Vec<Vary> {
    (0..PARAMETERS.len()).map(Vary::Parameter).collect()
}

/// A builder for the cascade in one of its forms, which starts empty.
macro_rules! cascade {
    ($model:expr, $parameters:expr, $form:ident($($argument:expr),*)) => {
        Solver::$form(LargeParametric::new($model, $parameters), 0.0, $($argument),*)
            .rtol(crate::RTOL)
            .atol(crate::ATOL)
            .large_events([Crossing::Rising])
    };
}
pub(crate) use cascade;
