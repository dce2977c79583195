//! The suite's problems, which all have solutions in closed form.

use core::fmt;

use proptest::prelude::*;

use crate::problem::{SemiExplicit, SplitOde};
use crate::scalar::{Real, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Autonomous,
    Driven,
    Stiff,
    /// Driven, with an algebraic variable of index 1.
    Constrained,
    /// z' = (iω - λ) z.
    Linear,
}

/// z' = G(z) = iωz - (1 + iβ)|z|²z for a complex z, and problems with the same solution φ.
#[derive(Clone, Copy, Debug)]
pub struct Spiral {
    pub kind: Kind,
    radius: f64,
    /// ω.
    pub frequency: f64,
    /// β.
    twist: f64,
    /// How much of the slope comes from z, and not from t. At 0 the problem is a quadrature.
    feedback: f64,
    /// λ.
    pub stiffness: f64,
    /// The model refuses any later time.
    pub wall: f64,
}

pub fn spirals() -> impl Strategy<Value = Spiral> {
    (0.5..1.0, 1.0..3.0, 0.0..1.0, -0.3..1.0_f64, 0.0..6.0).prop_map(
        |(radius, frequency, twist, feedback, decades)| Spiral {
            kind: Kind::Autonomous,
            radius,
            frequency,
            twist,
            feedback: feedback.max(0.0),
            stiffness: libm::pow(10.0, decades),
            wall: f64::INFINITY,
        },
    )
}

impl Spiral {
    pub fn of_kind(self, kind: Kind) -> Self {
        let is_stiff = matches!(kind, Kind::Stiff | Kind::Linear);
        Self { kind, stiffness: if is_stiff { self.stiffness } else { 0.0 }, ..self }
    }

    /// The real and imaginary parts of φ, then their product, which is the algebraic variable.
    pub fn solution<R: Real, T: Scalar<R>>(&self, t: T) -> [T; 3] {
        let [radius, frequency, twist, decay] =
            [self.radius, self.frequency, self.twist, self.stiffness].map(R::from_f64);
        let (size, angle) = if self.kind == Kind::Linear {
            ((-t * decay).exp(), t * frequency)
        } else {
            let spread = (t + t) * radius * radius + R::ONE;
            (spread.sqrt().recip(), t * frequency - spread.ln() * twist * R::HALF + R::ONE)
        };
        let (sin, cos) = angle.sin_cos();
        let [x, y] = [cos, sin].map(|part| part * size * radius);
        [x, y, x * y]
    }

    /// The cubic term of G, and the linear one.
    fn terms<R: Real, T: Scalar<R>>(&self, &[x, y]: &[T; 2]) -> [[T; 2]; 2] {
        let (square, [frequency, twist]) =
            (x * x + y * y, [self.frequency, self.twist].map(R::from_f64));
        [[(y * twist - x) * square, -(y + x * twist) * square], [-y * frequency, x * frequency]]
    }

    /// The stiff part and the rest.
    fn parts<R: Real, T: Scalar<R>>(&self, t: T, z: &[T; 2]) -> [[T; 2]; 2] {
        let (mut parts, decay) = (self.terms(z), R::from_f64(self.stiffness));
        if t.value().to_f64() > self.wall {
            return [[T::from(R::from_f64(f64::NAN)); 2]; 2];
        } else if self.kind == Kind::Linear {
            return [[0, 1].map(|i| parts[1][i] - z[i] * decay), [T::from(R::ZERO); 2]];
        } else if self.kind != Kind::Autonomous {
            let [x, y, _] = self.solution(t);
            let share = (t * t + t + R::ONE).recip() * R::from_f64(self.feedback);
            for (term, exact) in
                parts.as_flattened_mut().iter_mut().zip(self.terms(&[x, y]).as_flattened())
            {
                *term = *exact + (*term - *exact) * share;
            }
            parts[0][0] -= (z[0] - x) * decay;
        }
        parts
    }
}

#[diagnostic::do_not_recommend]
impl<R: Real> SplitOde<2, R> for Spiral {
    fn stiff<T: Scalar<R>>(&self, t: T, z: &[T; 2]) -> [T; 2] {
        self.parts(t, z)[0]
    }

    fn non_stiff<T: Scalar<R>>(&self, t: T, z: &[T; 2]) -> [T; 2] {
        self.parts(t, z)[1]
    }
}

#[diagnostic::do_not_recommend]
impl<R: Real> SemiExplicit<2, 1, R> for Spiral {
    fn rhs<T: Scalar<R>>(&self, t: T, z: &[T; 2], &[w]: &[T; 1]) -> [T; 2] {
        let [[a, b], [c, d]] = self.parts(t, z);
        [a + c + w - self.solution(t)[2], b + d]
    }

    /// It contracts, so that simple iteration can solve it too.
    fn constraint<T: Scalar<R>>(&self, t: T, &[x, y]: &[T; 2], &[w]: &[T; 1]) -> [T; 1] {
        [w - x * y - (w * w - self.solution(t)[2].powi(2)) * R::from_f64(0.125)]
    }
}

impl fmt::Display for Spiral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, radius, frequency, twist, feedback, stiffness, wall } = *self;
        if kind == Kind::Linear {
            return write!(f, "z' = ({frequency:.3}i - {stiffness:.3}) z from z = {radius:.3}");
        }
        f.write_str(match kind {
            Kind::Autonomous => "z' = G(z)",
            Kind::Stiff => "z' = G(φ) + m (G(z) - G(φ)) - λ Re(z - φ)",
            Kind::Constrained => "z' = G(φ) + m (G(z) - G(φ)) + w - v, w = Re z Im z + (w² - v²)/8",
            _ => "z' = G(φ) + m (G(z) - G(φ))",
        })?;
        write!(
            f,
            "\nwith G(z) = {frequency:.3}i z - (1 + {twist:.3}i) |z|² z, z(0) = {radius:.3} exp(i)"
        )?;
        if kind != Kind::Autonomous {
            write!(f, ", m = {feedback:.3} / (1 + t + t²), φ(t) the solution of z' = G(z)")?;
        }
        match kind {
            Kind::Stiff => write!(f, ", λ = {stiffness:.3e}"),
            Kind::Constrained => f.write_str(", v = Re φ Im φ"),
            _ if wall.is_finite() => write!(f, ", and NaN beyond t = {wall:.3}"),
            _ => Ok(()),
        }
    }
}
