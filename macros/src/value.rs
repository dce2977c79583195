//! What an entry evaluates to: a number, which may depend on a family's parameters, or a
//! polynomial in θ of such numbers.

use collocate_theory::Extended;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

#[derive(Clone)]
pub struct Number {
    /// In a family, the value at the parameters that are being tried.
    pub value: Extended,
    /// How to compute it from the parameters, if it depends on any.
    pub formula: Option<TokenStream>,
}

impl From<Extended> for Number {
    fn from(value: Extended) -> Self {
        Self { value, formula: None }
    }
}

impl Number {
    pub const ZERO: Self = Self { value: Extended::ZERO, formula: None };

    /// Whether it is zero for all parameters.
    pub fn is_zero(&self) -> bool {
        self.formula.is_none() && self.value.high() == 0.0
    }

    /// An expression of the type `Extended`, which must be in scope.
    pub fn code(&self) -> TokenStream {
        self.formula.clone().unwrap_or_else(|| {
            let [high, low] = bits(self.value);
            quote!(Extended::from_parts(f64::from_bits(#high), f64::from_bits(#low)))
        })
    }

    /// A function of this number, with its `value` and the call of the method that computes it.
    pub fn then(&self, value: Extended, call: TokenStream) -> Self {
        Self { value, formula: self.formula.as_ref().map(|formula| quote!(#formula.#call)) }
    }

    /// The same for a function of two numbers.
    pub fn with(&self, other: &Self, value: Extended, method: TokenStream) -> Self {
        let formula = (self.formula.is_some() || other.formula.is_some()).then(|| {
            let (left, right) = (self.code(), other.code());
            quote!(#left.#method(#right))
        });
        Self { value, formula }
    }

    pub fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        self.with(other, beyond_round_off(self.value + other.value, other.value), quote!(add))
    }

    pub fn times(&self, other: &Self) -> Self {
        let product = self.value * other.value;
        let vanishes = (self.is_zero() || other.is_zero()) && product.is_finite();
        if vanishes { Self::ZERO } else { self.with(other, product, quote!(mul)) }
    }

    pub fn negated(&self) -> Self {
        self.then(-self.value, quote!(neg()))
    }
}

/// What is left of two equal terms is round-off, and must not pass for a divisor.
pub fn beyond_round_off(result: Extended, term: Extended) -> Extended {
    if result.high().abs() < 1e-30 * term.high().abs() { Extended::ZERO } else { result }
}

/// As bits, the literals set off no lint about digits or familiar constants in the user's crate.
pub fn bits(value: Extended) -> [Literal; 2] {
    [value.high(), value.low()].map(|part| Literal::u64_unsuffixed(part.to_bits()))
}

/// The coefficients by rising power of θ. There is at least one.
#[derive(Clone)]
pub struct Polynomial(pub Vec<Number>);

impl<T: Into<Number>> From<T> for Polynomial {
    fn from(number: T) -> Self {
        Self(vec![number.into()])
    }
}

impl Polynomial {
    pub fn theta() -> Self {
        Self(vec![Number::ZERO, Extended::ONE.into()])
    }

    /// The number, if θ plays no part.
    pub fn constant(&self) -> Option<&Number> {
        (self.0.len() == 1).then(|| &self.0[0])
    }

    pub fn term(&self, power: usize) -> Number {
        self.0.get(power).cloned().unwrap_or(Number::ZERO)
    }

    pub fn map(&self, change: impl Fn(&Number) -> Number) -> Self {
        Self(self.0.iter().map(change).collect())
    }

    pub fn plus(&self, other: &Self) -> Self {
        let powers = 0..self.0.len().max(other.0.len());
        Self(powers.map(|k| self.term(k).plus(&other.term(k))).collect())
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut terms = vec![Number::ZERO; self.0.len() + other.0.len() - 1];
        for (i, left) in self.0.iter().enumerate() {
            for (term, right) in terms[i..].iter_mut().zip(&other.0) {
                *term = term.plus(&left.times(right));
            }
        }
        Self(terms)
    }
}
