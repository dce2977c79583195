//! A tableau filled out with its zeros, and where each part of it was written.

use collocate_theory::{Claims, Coefficients, EXACT, Extended, Flaw, Interpolant, Shortfall};
use proc_macro2::Span;
use syn::{Error, Result};

use crate::digits::Digits;
use crate::entry::free_of_theta;
use crate::rows::{Body, Declared, Dense, Label, Row};
use crate::value::{Number, Polynomial};

/// `name: order p(q)`.
#[derive(Clone, Copy)]
pub struct Header {
    pub name: Span,
    pub order: Declared,
    pub embedded_order: Option<Declared>,
}

/// Coefficients of the type `T`. Matrices are square, and stored row after row.
pub struct Entries<T> {
    pub a: Vec<T>,
    pub b: Vec<T>,
    pub c: Vec<T>,
    pub embedded: Option<Vec<T>>,
    /// As [`Interpolant::terms`].
    pub dense: Option<Vec<T>>,
}

/// The stages of the dense output count as stages, with weight zero.
pub struct Table {
    pub numbers: Entries<Number>,
    pub values: Entries<Extended>,
    pub uncertainty: f64,
    /// That of the dense output's weights, which has no say in the checks of the tableau itself.
    pub dense_uncertainty: f64,
    /// For each stage and then each row of weights, the uncertainty if its short decimals are rounded.
    doubts: Vec<f64>,
    pub claims: Claims,
    places: Places,
}

struct Places {
    name: Span,
    order: Span,
    embedded_order: Span,
    dense_order: Span,
    stages: Vec<Span>,
    weights: Vec<Span>,
}

impl Table {
    pub fn new(body: &Body, header: &Header) -> Result<Self> {
        let missing = match (body.stages.len(), body.weights.len()) {
            (0, _) => Some("the tableau has no stages; write each as `node | entries;`"),
            (_, 0) => Some("the tableau has no weights; end it with a row `| b1, b2, ...;`"),
            _ => None,
        };
        missing.map_or(Ok(()), |message| Err(Error::new(header.name, message)))?;
        let extra = body.dense.as_ref().map_or(&[][..], |dense| &dense.stages);
        let (own, all) = (body.stages.len(), body.stages.len() + extra.len());
        let stages = || body.stages.iter().chain(extra);

        let (mut a, mut c) = (Vec::new(), Vec::new());
        for (i, row) in stages().enumerate() {
            a.extend(numbers(row, if i < own { own } else { all }, all)?);
            if let Label::Node(node) = &row.label {
                c.push(node.term(0));
            }
        }
        let b = numbers(&body.weights[0], own, all)?;
        let embedded = body.weights.get(1).map(|row| {
            let entries = numbers(row, own, all)?;
            Ok::<_, Error>(match row.label {
                Label::Error => b.iter().zip(entries).map(|(b, e)| b.plus(&e.negated())).collect(),
                _ => entries,
            })
        });
        let (embedded, given) = (embedded.transpose()?, body.dense.as_ref());
        let dense = given.filter(|dense| !dense.terms.is_empty()).map(|dense| terms(dense, all));
        let numbers = Entries { a, b, c, embedded, dense: dense.transpose()? };

        let (embedded_order, dense_order) = (header.embedded_order, given.map(|dense| dense.order));
        let place = |order: Option<Declared>| order.map_or(header.name, |order| order.span);
        let digits = Digits::of_all(stages().chain(&body.weights).map(|row| &row.digits));
        let of_terms = given.iter().flat_map(|dense| &dense.terms).map(|row| &row.digits);
        Ok(Self {
            values: numbers.map(|number| number.value),
            numbers,
            uncertainty: digits.presumed(),
            dense_uncertainty: Digits::of_all(of_terms).presumed(),
            doubts: stages().chain(&body.weights).map(|row| row.digits.at_worst()).collect(),
            claims: Claims {
                order: header.order.order,
                embedded: embedded_order.map(|declared| declared.order),
                dense: dense_order.map(|declared| declared.order),
            },
            places: Places {
                name: header.name,
                order: header.order.span,
                embedded_order: place(embedded_order),
                dense_order: place(dense_order),
                stages: stages().map(|row| row.span).collect(),
                weights: body.weights.iter().map(|row| row.span).collect(),
            },
        })
    }

    pub fn stages(&self) -> usize {
        self.values.b.len()
    }

    pub fn coefficients(&self) -> Coefficients<'_> {
        let Entries { a, b, c, embedded, .. } = &self.values;
        Coefficients { a, b, c, embedded: embedded.as_deref(), uncertainty: Some(self.uncertainty) }
    }

    pub fn interpolant(&self) -> Option<Interpolant<'_>> {
        let terms = self.values.dense.as_deref()?;
        Some(Interpolant { terms, uncertainty: self.dense_uncertainty })
    }

    /// Takes the short decimals to be rounded after all, if that may explain the `shortfall`, and
    /// returns whether it does.
    ///
    /// Rounding shows in its own row or at a low order. Without a second declared order, which asks
    /// for a close check, any shortfall gets the benefit of the doubt.
    pub fn relax(&mut self, shortfall: &Shortfall) -> bool {
        let worst = self.doubts.iter().copied().fold(EXACT, f64::max);
        let doubt = match *shortfall {
            _ if self.claims.embedded.is_none() => worst,
            Shortfall::Flaw(Flaw::RowSum { row, .. }) => self.doubts[row],
            Shortfall::Flaw(Flaw::Order { failed, .. }) if failed.order() <= 3 => worst,
            Shortfall::Coupling { failed, .. } if failed.order() <= 3 => worst,
            Shortfall::Flaw(Flaw::EmbeddedSum { .. }) | Shortfall::Embedded { .. } => {
                self.doubts[self.doubts.len() - 1]
            }
            _ => EXACT,
        };
        let explains = doubt > self.uncertainty;
        if explains {
            self.uncertainty = worst;
        }
        explains
    }

    /// What `check` makes of the table, at the precision that its entries turn out to have.
    pub fn judge<T>(
        &mut self,
        check: impl Fn(&Self) -> std::result::Result<T, Shortfall>,
    ) -> Result<T> {
        let outcome = check(self)
            .or_else(|shortfall| if self.relax(&shortfall) { check(self) } else { Err(shortfall) });
        outcome.map_err(|shortfall| self.error(shortfall))
    }

    /// The message, at the place that is most likely at fault.
    pub fn error(&self, shortfall: impl Into<Shortfall>) -> Error {
        let (shortfall, places) = (shortfall.into(), &self.places);
        let span = match shortfall {
            Shortfall::Flaw(Flaw::RowSum { row, .. }) | Shortfall::NotTriangular { row, .. } => {
                places.stages[row]
            }
            Shortfall::Flaw(Flaw::Order { failed, .. }) if failed.order() == 1 => places.weights[0],
            Shortfall::Flaw(Flaw::Order { .. } | Flaw::OrderZero) | Shortfall::Coupling { .. } => {
                places.order
            }
            Shortfall::Flaw(Flaw::EmbeddedSum { .. } | Flaw::EmbeddedEqual)
            | Shortfall::Embedded { .. } => places.weights[1],
            Shortfall::NoEmbedded | Shortfall::EmbeddedCoupling { .. } => places.embedded_order,
            Shortfall::Dense { .. }
            | Shortfall::DenseEnd { .. }
            | Shortfall::TooFewStages { .. } => places.dense_order,
            Shortfall::Flaw(_) | Shortfall::UnequalStages | Shortfall::UnequalWeights => {
                places.name
            }
        };
        let miss = match shortfall {
            Shortfall::Flaw(Flaw::RowSum { excess, .. }) => excess.abs(),
            Shortfall::Flaw(Flaw::Order { failed, .. }) => failed.residual().abs(),
            _ => 0.0,
        };
        let like_rounding = self.uncertainty == EXACT && (1e-7..2e-4).contains(&miss);
        let advice = if like_rounding {
            "; a rounded entry needs six or more significant digits"
        } else {
            ""
        };
        Error::new(span, format!("{shortfall}{advice}"))
    }
}

impl<T> Entries<T> {
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Entries<U> {
        let all = |entries: &Vec<T>| entries.iter().map(&convert).collect();
        let (embedded, dense) = (self.embedded.as_ref().map(all), self.dense.as_ref().map(all));
        Entries { a: all(&self.a), b: all(&self.b), c: all(&self.c), embedded, dense }
    }
}

fn check_length(row: &Row, most: usize) -> Result<()> {
    let found = row.entries.len();
    let message =
        || format!("a row has at most one entry per stage, {most} here, but this has {found}");
    if found <= most { Ok(()) } else { Err(Error::new(row.span, message())) }
}

/// A row that may have `most` entries, filled with zeros to `stages`.
fn numbers(row: &Row, most: usize, stages: usize) -> Result<Vec<Number>> {
    check_length(row, most)?;
    let entry = |j| row.entries.get(j).map_or(Ok(Number::ZERO), |x| free_of_theta(x, row.span));
    (0..stages).map(entry).collect()
}

/// The weights of the dense output, power by power.
fn terms(dense: &Dense, stages: usize) -> Result<Vec<Number>> {
    let mut weights = vec![Polynomial::from(Number::ZERO); stages];
    for row in &dense.terms {
        check_length(row, stages)?;
        for (weight, entry) in weights.iter_mut().zip(&row.entries) {
            *weight = match &row.label {
                Label::Node(factor) => weight.plus(&factor.times(entry)),
                _ => weight.plus(entry),
            };
        }
    }
    let noise = Digits::of_all(dense.terms.iter().map(|row| &row.digits)).at_worst();
    for (j, weight) in weights.iter().enumerate() {
        let degree = weight.0.iter().rposition(|term| term.value.high() != 0.0).unwrap_or(0);
        let mistake = if weight.0[0].value.high().abs() > noise {
            "is not 0 at θ = 0, where the output must start; write b(θ) of x0 + h Σ b(θ) k".into()
        } else if degree > stages {
            format!("has degree {degree}, but {stages} stages allow at most degree {stages}")
        } else {
            continue;
        };
        let message = format!("weight {} of the dense output {mistake}", j + 1);
        return Err(Error::new(dense.order.span, message));
    }
    Ok((1..=stages).flat_map(|k| weights.iter().map(move |weight| weight.term(k))).collect())
}
