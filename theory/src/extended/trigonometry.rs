//! Circular functions and their inverses.

use super::Extended;
use super::series::{reduce, taylor};
use core::f64::consts::FRAC_PI_2;

const QUARTER_TURN: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];

impl Extended {
    /// The sine and the cosine. Beyond ±1e15 they have only the precision of `f64`.
    pub fn sin_cos(self) -> (Self, Self) {
        if !(-1e15..=1e15).contains(&self.high) {
            let ((s, c), (ds, dc)) = (libm::sincos(self.high), libm::sincos(self.low));
            return (Self::exact(s * dc + c * ds), Self::exact(c * dc - s * ds));
        }
        if self == 0.0 {
            return (self, Self::ONE);
        }
        let (quarters, rest) = reduce(self, QUARTER_TURN);
        let z = -rest * rest;
        let (sine, cosine) = (rest * taylor(z, 1, 2, 13), taylor(z, 0, 2, 13));
        match (quarters as i64).rem_euclid(4) {
            0 => (sine, cosine),
            1 => (cosine, -sine),
            2 => (-sine, -cosine),
            _ => (-cosine, sine),
        }
    }

    /// The sine.
    pub fn sin(self) -> Self {
        self.sin_cos().0
    }

    /// The cosine.
    pub fn cos(self) -> Self {
        self.sin_cos().1
    }

    /// The tangent.
    pub fn tan(self) -> Self {
        let (sine, cosine) = self.sin_cos();
        sine / cosine
    }

    /// The inverse sine, from −π/2 to π/2.
    pub fn asin(self) -> Self {
        self.atan2(self.other_leg())
    }

    /// The inverse cosine, from 0 to π.
    pub fn acos(self) -> Self {
        self.other_leg().atan2(self)
    }

    fn other_leg(self) -> Self {
        ((1.0 - self) * (1.0 + self)).sqrt()
    }

    /// The inverse tangent, from −π/2 to π/2.
    pub fn atan(self) -> Self {
        self.atan2(Self::ONE)
    }

    /// The angle of the point (`x`, `self`), from −π to π.
    pub fn atan2(self, x: Self) -> Self {
        let guess = libm::atan2(self.high, x.high);
        let size = self.high.abs().max(x.high.abs());
        if guess == 0.0 {
            return Self::exact(guess);
        }
        if size == 0.0 || !size.is_finite() {
            // A multiple of π/4.
            return guess / FRAC_PI_2 * Self::from_parts(QUARTER_TURN[0], QUARTER_TURN[1]);
        }
        // Turned back by the guess, the point is so near the axis that its slope is its angle.
        let shift = -libm::ilogb(size);
        let (x, y) = (x.scaled(shift), self.scaled(shift));
        let (sine, cosine) = Self::exact(guess).sin_cos();
        guess + (y * cosine - x * sine) / (x * cosine + y * sine)
    }
}
