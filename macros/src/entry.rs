//! The arithmetic within one entry, evaluated while it is parsed.

use std::collections::HashMap;
use std::mem::take;

use collocate_theory::{Extended, MAX_STAGES, decimal_uncertainty};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, Result, Token};

use crate::digits::Digits;
use crate::value::{Number, Polynomial, beyond_round_off};

/// Evaluates entries, and keeps track of the named constants and of the numbers seen.
#[derive(Clone)]
pub struct Evaluator {
    constants: HashMap<String, (Polynomial, Digits)>,
    /// Those since the last row or constant.
    pub digits: Digits,
    /// The statements that compute the named values which depend on a family's parameters.
    pub bindings: Vec<TokenStream>,
}

impl Evaluator {
    pub fn new() -> Self {
        Self { constants: HashMap::new(), digits: Digits::default(), bindings: Vec::new() }
    }

    pub fn is_defined(&self, name: &Ident) -> bool {
        self.constants.contains_key(&name.to_string())
    }

    pub fn define(&mut self, name: &Ident, mut value: Polynomial) -> Result<()> {
        for formula in value.0.iter_mut().filter_map(|term| term.formula.as_mut()) {
            let local = format_ident!("_value{}", self.bindings.len(), span = Span::mixed_site());
            self.bindings.push(quote!(let #local = #formula;));
            *formula = quote!(#local);
        }
        match self.constants.insert(name.to_string(), (value, take(&mut self.digits))) {
            Some(_) => {
                Err(Error::new(name.span(), format!("the constant `{name}` is defined twice")))
            }
            None => Ok(()),
        }
    }

    pub fn entry(&mut self, input: ParseStream) -> Result<Polynomial> {
        let span = input.span();
        let mut sum = self.product(input)?;
        while input.peek(Token![+]) || input.peek(Token![-]) {
            // The sign is read as part of the next term.
            sum = sum.plus(&self.product(input)?);
        }
        if sum.0.iter().all(|term| term.value.high().is_finite()) {
            Ok(sum)
        } else {
            Err(Error::new(span, "this entry is too large to represent"))
        }
    }

    fn product(&mut self, input: ParseStream) -> Result<Polynomial> {
        let mut product = self.signed(input)?;
        loop {
            if input.parse::<Option<Token![*]>>()?.is_some() {
                product = product.times(&self.signed(input)?);
            } else if input.parse::<Option<Token![/]>>()?.is_some() {
                let span = input.span();
                let divisor = free_of_theta(&self.signed(input)?, span)?;
                product = divide(&product, &divisor, span)?;
                if divisor.formula.is_none() {
                    self.digits.add_denominator(divisor.value.high().abs());
                }
            } else {
                return Ok(product);
            }
        }
    }

    fn signed(&mut self, input: ParseStream) -> Result<Polynomial> {
        if input.parse::<Option<Token![-]>>()?.is_some() {
            return Ok(self.signed(input)?.map(Number::negated));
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
        let exponent = free_of_theta(&self.signed(input)?, span)?;
        power(&base, &exponent, [base_span, span])
    }

    fn atom(&mut self, input: ParseStream) -> Result<Polynomial> {
        let expected = |span| {
            Error::new(
                span,
                "expected a number, a constant, `pi`, `sqrt`, `cos`, `sin` or parentheses",
            )
        };
        let span = input.span();
        match input.parse().map_err(|_| expected(span))? {
            TokenTree::Literal(literal) => self.number(&literal.to_string(), span).map(Into::into),
            TokenTree::Punct(point) if point.as_char() == '.' => match input.parse() {
                Ok(TokenTree::Literal(digits)) => {
                    self.number(&format!("0.{digits}"), digits.span()).map(Into::into)
                }
                _ => Err(expected(span)),
            },
            TokenTree::Group(group)
                if matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None) =>
            {
                self.group(&group)
            }
            TokenTree::Ident(name) => self.named(&name, input),
            _ => Err(expected(span)),
        }
    }

    fn named(&mut self, name: &Ident, input: ParseStream) -> Result<Polynomial> {
        let text = name.to_string();
        match (self.constants.get(&text), text.as_str()) {
            (Some((value, digits)), _) => {
                self.digits.add(digits);
                Ok(value.clone())
            }
            (None, "pi" | "π") => Ok((-Extended::ONE).acos().into()),
            (None, "sqrt" | "cos" | "sin") => {
                let Ok(TokenTree::Group(group)) = input.parse() else {
                    let message = format!("`{name}` needs parentheses, as in `{name}(3)`");
                    return Err(Error::new(name.span(), message));
                };
                let x = free_of_theta(&self.group(&group)?, group.span())?;
                let value = match text.as_str() {
                    "cos" => beyond_round_off(x.value.cos(), x.value),
                    "sin" => beyond_round_off(x.value.sin(), x.value),
                    _ if x.value.high() >= 0.0 => x.value.sqrt(),
                    _ => return Err(Error::new(group.span(), "square root of a negative number")),
                };
                Ok(x.then(value, quote!(#name())).into())
            }
            (None, _) => Err(Error::new(
                name.span(),
                format!(
                    "unknown constant `{name}`; define it above the rows: `const {name} = ...;`"
                ),
            )),
        }
    }

    fn group(&mut self, group: &Group) -> Result<Polynomial> {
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
        let digits = format!("{whole}{fraction}");
        let last_place = exponent.saturating_sub(fraction.len() as i32);
        if last_place < 0 {
            let uncertainty = decimal_uncertainty(digits.parse().unwrap_or(u64::MAX), last_place);
            self.digits.add_decimal(digits.trim_start_matches('0').len(), uncertainty);
        }
        Ok(value)
    }
}

pub fn free_of_theta(value: &Polynomial, span: Span) -> Result<Number> {
    let message =
        "this must not depend on the variable of the dense output, whose weights are polynomials";
    value.constant().cloned().ok_or_else(|| Error::new(span, message))
}

fn divide(dividend: &Polynomial, divisor: &Number, span: Span) -> Result<Polynomial> {
    if divisor.value.high() == 0.0 {
        return Err(Error::new(span, "division by zero"));
    }
    Ok(dividend.map(|term| match term.is_zero() {
        true => Number::ZERO,
        false => term.with(divisor, term.value / divisor.value, quote!(div)),
    }))
}

fn power(base: &Polynomial, exponent: &Number, [base_span, span]: [Span; 2]) -> Result<Polynomial> {
    let size = exponent.value.high();
    let whole = size.fract() == 0.0 && exponent.formula.is_none();
    if size.abs() > 1000.0 {
        return Err(Error::new(span, "an exponent must lie between -1000 and 1000"));
    }
    let one = Polynomial::from(Extended::ONE);
    let Some(base) = base.constant() else {
        if !whole || !(0.0..=MAX_STAGES as f64).contains(&size) {
            let message = format!("a polynomial needs a whole exponent from 0 to {MAX_STAGES}");
            return Err(Error::new(span, message));
        }
        return Ok((0..size as usize).fold(one, |product, _| product.times(base)));
    };
    if whole {
        let count = size.abs() as i32;
        let power = base.then(base.value.powi(count), quote!(powi(#count)));
        return if size < 0.0 { divide(&one, &power, base_span) } else { Ok(power.into()) };
    }
    match base.value.high() {
        ..0.0 => Err(Error::new(base_span, "a negative number has only whole powers")),
        0.0 if size < 0.0 => Err(Error::new(base_span, "division by zero")),
        _ => Ok(base.with(exponent, base.value.powf(exponent.value), quote!(powf)).into()),
    }
}
