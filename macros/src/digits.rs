//! How precise the entries of a tableau are, judged by how they are printed.

use collocate_theory::EXACT;

/// Beside a decimal with this many more significant digits, one is taken to be exact. Shortest
/// forms of `f64` values differ by two digits often enough.
const MORE_DIGITS: usize = 3;

/// The numbers that some entries are made of.
#[derive(Clone, Default)]
pub struct Digits {
    /// The significant digits of each decimal, and its error if it is rounded.
    decimals: Vec<(usize, f64)>,
    of_fractions: f64,
}

impl Digits {
    pub fn add_decimal(&mut self, digits: usize, uncertainty: f64) {
        if !self.decimals.contains(&(digits, uncertainty)) {
            self.decimals.push((digits, uncertainty));
        }
    }

    /// Papers also round to fractions. The best with denominator q is off by about 1/q^2.
    pub fn add_denominator(&mut self, size: f64) {
        if size >= 1e6 {
            self.of_fractions = self.of_fractions.max(size.powi(-2).min(1e-14) * 10.0);
        }
    }

    pub fn add(&mut self, other: &Self) {
        other.decimals.iter().for_each(|&(digits, error)| self.add_decimal(digits, error));
        self.of_fractions = self.of_fractions.max(other.of_fractions);
    }

    pub fn of_all<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        parts.into_iter().for_each(|part| all.add(part));
        all
    }

    /// The error of an entry if every decimal that may be rounded is.
    pub fn at_worst(&self) -> f64 {
        self.uncertainty(0)
    }

    /// The same if short decimals among long ones, such as Verner's node 0.107925, are exact.
    pub fn presumed(&self) -> f64 {
        let longest = self.decimals.iter().map(|&(digits, _)| digits).max().unwrap_or(0);
        self.uncertainty((longest + 1).saturating_sub(MORE_DIGITS))
    }

    fn uncertainty(&self, least_digits: usize) -> f64 {
        let counted = self.decimals.iter().filter(|&&(digits, _)| digits >= least_digits);
        counted.fold(EXACT.max(self.of_fractions), |most, &(_, error)| most.max(error))
    }
}
