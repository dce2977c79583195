//! The variables and equations that a refusal names.

use core::fmt;

/// As many as fit in the room that a [`Cause`](super::Cause) leaves, so that no error is the larger.
const BYTES: usize = 3 * size_of::<usize>() - 5;
/// The tags of an equation, and of a variable that nothing determines. The others are indices.
const EQUATION: u8 = 0;
const UNDETERMINED: u8 = 1;
const TAGS: u64 = 8;

/// A short list of tagged positions, each in as many groups of seven bits as it needs.
#[derive(Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Culprits {
    bytes: [u8; BYTES],
    len: u8,
    /// Whether some did not fit.
    cut_short: bool,
}

impl Culprits {
    /// Those of a singular model. They are taken in turn, so that both kinds find room.
    pub fn singular(
        mut equations: impl Iterator<Item = usize>,
        mut variables: impl Iterator<Item = usize>,
    ) -> Self {
        let mut culprits = Self::default();
        for _ in 0..=BYTES {
            equations.next().into_iter().for_each(|row| culprits.add(row, EQUATION));
            variables.next().into_iter().for_each(|column| culprits.add(column, UNDETERMINED));
        }
        culprits
    }

    /// Adds a variable of index 2 or more.
    pub fn add_variable(&mut self, position: usize, index: u8) {
        self.add(position, index.min(TAGS as u8 - 1));
    }

    fn add(&mut self, position: usize, tag: u8) {
        let mut code = position as u64 * TAGS + u64::from(tag);
        for at in usize::from(self.len)..BYTES {
            self.bytes[at] = code as u8 & 0x7f | u8::from(code > 0x7f) << 7;
            code >>= 7;
            if code == 0 {
                self.len = at as u8 + 1;
                return;
            }
        }
        self.cut_short = true;
    }

    fn entries(self) -> impl Iterator<Item = (usize, u8)> {
        let mut bytes = self.bytes.into_iter().take(self.len.into());
        core::iter::from_fn(move || {
            let mut code = 0;
            for (group, byte) in bytes.by_ref().enumerate() {
                code |= u64::from(byte & 0x7f) << (7 * group);
                if byte <= 0x7f {
                    return Some(((code / TAGS) as usize, (code % TAGS) as u8));
                }
            }
            None
        })
    }

    fn tagged(self, tag: u8) -> impl Iterator<Item = usize> {
        self.entries().filter(move |entry| entry.1 == tag).map(|entry| entry.0)
    }

    pub fn equations(self) -> impl Iterator<Item = usize> {
        self.tagged(EQUATION)
    }

    pub fn variables(self) -> impl Iterator<Item = usize> {
        self.entries().filter(|entry| entry.1 != EQUATION).map(|entry| entry.0)
    }

    pub fn is_singular(self) -> bool {
        self.equations().next().is_some()
    }
}

/// Writes nothing, or clauses that end in a colon.
impl fmt::Display for Culprits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for tag in 0..TAGS as u8 {
            let count = self.tagged(tag).count();
            let Some(first) = self.tagged(tag).next() else { continue };
            let noun = if tag == EQUATION { "equation" } else { "variable" };
            let [plural, is, has] =
                if count > 1 { ["s", "are", "have"] } else { ["", "is", "has"] };
            write!(f, "{separator}{noun}{plural} {first}")?;
            for (k, position) in self.tagged(tag).enumerate().skip(1) {
                write!(f, "{} {position}", if k + 1 == count { " and" } else { "," })?;
            }
            match tag {
                EQUATION => write!(f, " {is} redundant or in conflict"),
                UNDETERMINED => write!(f, " {is} not determined"),
                index => write!(f, " {has} index {index}"),
            }?;
            separator = ", and ";
        }
        f.write_str(match (self.len, self.cut_short) {
            (0, _) => "",
            (_, true) => ", among others: ",
            (_, false) => ": ",
        })
    }
}
