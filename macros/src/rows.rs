//! The lines between the braces of a tableau, as they are written.

use std::mem::take;

use proc_macro2::{Span, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitInt, Result, Token, braced, parenthesized, token};

use crate::digits::Digits;
use crate::entry::Evaluator;
use crate::value::Polynomial;

pub mod keyword {
    syn::custom_keyword!(order);
    syn::custom_keyword!(error);
    syn::custom_keyword!(dense);
    syn::custom_keyword!(explicit);
    syn::custom_keyword!(implicit);
}

/// An order as it is declared.
#[derive(Clone, Copy)]
pub struct Declared {
    pub order: usize,
    pub span: Span,
}

impl Parse for Declared {
    fn parse(input: ParseStream) -> Result<Self> {
        let literal: LitInt = input.parse()?;
        Ok(Self { order: literal.base10_parse()?, span: literal.span() })
    }
}

/// What stands before the bar.
#[derive(Clone)]
pub enum Label {
    Node(Polynomial),
    /// Nothing: the row holds weights.
    Blank,
    /// `error`: the weights less the embedded ones.
    Error,
}

#[derive(Clone)]
pub struct Row {
    /// The row's first token.
    pub span: Span,
    pub label: Label,
    pub entries: Vec<Polynomial>,
    pub digits: Digits,
}

impl Row {
    fn parse(input: ParseStream, evaluator: &mut Evaluator) -> Result<Self> {
        let span = input.span();
        let label = if input.peek(Token![|]) {
            Label::Blank
        } else if input.peek(keyword::error) && !evaluator.is_defined(&input.fork().parse()?) {
            input.parse::<keyword::error>().map(|_| Label::Error)?
        } else {
            Label::Node(evaluator.entry(input)?)
        };
        if input.parse::<Option<Token![|]>>()?.is_none() {
            return Err(Error::new(
                span,
                "expected `node | entries;` for a stage or `| entries;` for weights",
            ));
        }
        let at_end = || input.is_empty() || input.peek(Token![;]);
        let mut entries = Vec::new();
        while !at_end() {
            entries.push(evaluator.entry(input)?);
            if !at_end() && input.parse::<Option<Token![,]>>()?.is_none() {
                return Err(input
                    .error("expected `,` between entries, `;` after a row, or `*` in a product"));
            }
        }
        input.parse::<Option<Token![;]>>()?;
        Ok(Self { span, label, entries, digits: take(&mut evaluator.digits) })
    }
}

/// `dense(theta): order q { ... }`.
#[derive(Clone)]
pub struct Dense {
    pub order: Declared,
    pub stages: Vec<Row>,
    /// The weights are the sum of these rows, each times its label.
    pub terms: Vec<Row>,
}

impl Dense {
    fn parse(input: ParseStream, outer: &mut Evaluator) -> Result<Self> {
        let header = || -> Result<(Ident, Declared)> {
            input.parse::<keyword::dense>()?;
            let variable;
            parenthesized!(variable in input);
            input.parse::<Token![:]>()?;
            input.parse::<keyword::order>()?;
            Ok((variable.parse()?, input.parse()?))
        };
        let (variable, order) = header().map_err(|error| {
            Error::new(
                error.span(),
                "name the variable and the order, as in `dense(theta): order 4`",
            )
        })?;
        let body;
        braced!(body in input);
        let mut evaluator = outer.clone();
        evaluator.define(&variable, Polynomial::theta())?;
        let mut dense = Self { order, stages: Vec::new(), terms: Vec::new() };
        while !body.is_empty() {
            if parse_constant(&body, &mut evaluator)? {
                continue;
            }
            let row = Row::parse(&body, &mut evaluator)?;
            match &row.label {
                Label::Node(node) if node.constant().is_some() => dense.stages.push(row),
                Label::Error => {
                    return Err(Error::new(
                        row.span,
                        "error weights belong above the dense output",
                    ));
                }
                _ => dense.terms.push(row),
            }
        }
        outer.bindings = evaluator.bindings;
        Ok(dense)
    }
}

/// The contents of a pair of braces.
#[derive(Clone, Default)]
pub struct Body {
    pub stages: Vec<Row>,
    pub weights: Vec<Row>,
    pub dense: Option<Dense>,
    /// `explicit { ... }` and `implicit { ... }`, each with its keyword's place.
    pub halves: [Option<(Span, Box<Body>)>; 2],
}

impl Body {
    pub fn parse(input: ParseStream, evaluator: &mut Evaluator) -> Result<Self> {
        let mut body = Self::default();
        while !input.is_empty() {
            let span = input.span();
            let twice = || Error::new(span, "this part of the tableau is given twice");
            let is_half = input.peek(keyword::explicit) || input.peek(keyword::implicit);
            if is_half && input.peek2(token::Brace) {
                let which = usize::from(input.parse::<Ident>()? == "implicit");
                let inner;
                braced!(inner in input);
                let half = Box::new(Self::parse(&inner, evaluator)?);
                body.halves[which].replace((span, half)).map_or(Ok(()), |_| Err(twice()))?;
            } else if input.peek(keyword::dense) && !evaluator.is_defined(&input.fork().parse()?) {
                body.dense
                    .replace(Dense::parse(input, evaluator)?)
                    .map_or(Ok(()), |_| Err(twice()))?;
            } else if !parse_constant(input, evaluator)? {
                body.push(Row::parse(input, evaluator)?)?;
            }
        }
        Ok(body)
    }

    fn push(&mut self, row: Row) -> Result<()> {
        let mistake = match (&row.label, self.weights.len()) {
            (Label::Node(_), 0) => {
                self.stages.push(row);
                return Ok(());
            }
            (Label::Blank, 0 | 1) | (Label::Error, 1) => {
                self.weights.push(row);
                return Ok(());
            }
            (Label::Node(_), _) => "the stages must come before the weights",
            (Label::Error, 0) => "the weights must come before the error weights",
            _ => "a tableau has at most two rows of weights",
        };
        Err(Error::new(row.span, mistake))
    }
}

/// `const name = entry;`, or the same with `let`. Returns whether there was one.
fn parse_constant(input: ParseStream, evaluator: &mut Evaluator) -> Result<bool> {
    if !(input.peek(Token![const]) || input.peek(Token![let])) {
        return Ok(false);
    }
    input.parse::<TokenTree>()?;
    let name: Ident = input.parse()?;
    input.parse::<Token![=]>()?;
    let value = evaluator.entry(input)?;
    input.parse::<Token![;]>()?;
    evaluator.define(&name, value).map(|()| true)
}
