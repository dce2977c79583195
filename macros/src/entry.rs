//! The arithmetic within one entry, evaluated while it is parsed.

use std::collections::HashMap;

use collocate_theory::{EXACT, Extended, decimal_uncertainty};
use proc_macro2::{Delimiter, Group, Span, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, Result, Token};

/// Evaluates entries, and keeps track of the named constants and of the least precise number seen.
pub struct Evaluator {
    constants: HashMap<String, Extended>,
    pub uncertainty: f64,
}

impl Evaluator {
    pub fn new() -> Self {
        Self { constants: HashMap::new(), uncertainty: EXACT }
    }

    pub fn define(&mut self, name: &Ident, value: Extended) -> Result<()> {
        match self.constants.insert(name.to_string(), value) {
            Some(_) => {
                Err(Error::new(name.span(), format!("the constant `{name}` is defined twice")))
            }
            None => Ok(()),
        }
    }

    pub fn entry(&mut self, input: ParseStream) -> Result<Extended> {
        let span = input.span();
        let mut sum = self.product(input)?;
        while input.peek(Token![+]) || input.peek(Token![-]) {
            // The sign is read as part of the next term.
            let term = self.product(input)?;
            sum += term;
            // What is left of two equal terms is round-off, and must not pass for a divisor.
            if sum.high().abs() < 1e-30 * term.high().abs() {
                sum = Extended::ZERO;
            }
        }
        if sum.high().is_finite() {
            Ok(sum)
        } else {
            Err(Error::new(span, "this entry is too large to represent"))
        }
    }

    fn product(&mut self, input: ParseStream) -> Result<Extended> {
        let mut product = self.signed(input)?;
        loop {
            if input.parse::<Option<Token![*]>>()?.is_some() {
                product *= self.signed(input)?;
            } else if input.parse::<Option<Token![/]>>()?.is_some() {
                let span = input.span();
                let divisor = self.signed(input)?;
                product = divide(product, divisor, span)?;
                // Papers also round to fractions. The best with denominator q is off by about 1/q^2.
                if divisor.high().abs() >= 1e6 {
                    self.uncertainty =
                        self.uncertainty.max(divisor.high().powi(-2).min(1e-14) * 10.0);
                }
            } else {
                return Ok(product);
            }
        }
    }

    fn signed(&mut self, input: ParseStream) -> Result<Extended> {
        if input.parse::<Option<Token![-]>>()?.is_some() {
            return Ok(-self.signed(input)?);
        }
        if input.parse::<Option<Token![+]>>()?.is_some() {
            return self.signed(input);
        }
        let base_span = input.span();
        let base = self.atom(input)?;
        if input.parse::<Option<Token![^]>>()?.is_none() {
            return Ok(base);
        }
        let span = input.span();
        let exponent = self.signed(input)?.high();
        if exponent.fract() != 0.0 || exponent.abs() > 1000.0 {
            return Err(Error::new(span, "an exponent must be a whole number from -1000 to 1000"));
        }
        let power = base.powi(exponent.abs() as i32);
        if exponent < 0.0 { divide(Extended::ONE, power, base_span) } else { Ok(power) }
    }

    fn atom(&mut self, input: ParseStream) -> Result<Extended> {
        let expected =
            |span| Error::new(span, "expected a number, a constant, `sqrt(...)` or parentheses");
        let span = input.span();
        match input.parse().map_err(|_| expected(span))? {
            TokenTree::Literal(literal) => self.number(&literal.to_string(), span),
            TokenTree::Punct(point) if point.as_char() == '.' => match input.parse() {
                Ok(TokenTree::Literal(digits)) => self.number(&format!("0.{digits}"), digits.span()),
                _ => Err(expected(span)),
            },
            TokenTree::Group(group) if matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None) => {
                self.group(&group)
            }
            TokenTree::Ident(name) if name == "sqrt" => match input.parse() {
                Ok(TokenTree::Group(group)) => match self.group(&group)? {
                    value if value.high() < 0.0 => Err(Error::new(group.span(), "square root of a negative number")),
                    value => Ok(value.sqrt()),
                },
                _ => Err(Error::new(span, "`sqrt` needs parentheses, as in `sqrt(3)`")),
            },
            TokenTree::Ident(name) => self.constants.get(&name.to_string()).copied().ok_or_else(|| {
                Error::new(span, format!("unknown constant `{name}`; define it above the rows: `const {name} = ...;`"))
            }),
            _ => Err(expected(span)),
        }
    }

    fn group(&mut self, group: &Group) -> Result<Extended> {
        if group.stream().is_empty() {
            return Err(Error::new(group.span(), "these parentheses are empty"));
        }
        let whole = |input: ParseStream| {
            let value = self.entry(input)?;
            if input.is_empty() {
                Ok(value)
            } else {
                Err(input.error("expected an operator; a product needs its `*`"))
            }
        };
        whole.parse2(group.stream())
    }

    fn number(&mut self, literal: &str, span: Span) -> Result<Extended> {
        let text = literal.replace('_', "");
        let invalid = || Error::new(span, format!("`{literal}` is not a plain decimal number"));
        let value = text.parse().map_err(|_| invalid())?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| invalid())?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        // Zeros that only pad a short number to the width of its column say nothing of its precision.
        let fraction =
            if fraction.ends_with("000") { fraction.trim_end_matches('0') } else { fraction };
        let digits = format!("{whole}{fraction}").parse().unwrap_or(u64::MAX);
        let last_place = exponent.saturating_sub(fraction.len() as i32);
        self.uncertainty = self.uncertainty.max(decimal_uncertainty(digits, last_place));
        Ok(value)
    }
}

fn divide(dividend: Extended, divisor: Extended, span: Span) -> Result<Extended> {
    if divisor.high() == 0.0 {
        Err(Error::new(span, "division by zero"))
    } else {
        Ok(dividend / divisor)
    }
}
