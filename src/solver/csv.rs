//! Comma-separated values.

use std::io::{self, ErrorKind, Write};

use crate::scalar::Real;

/// Writes a table of times and states. Every `f64` or `f32` reads back as the same number. Needs
/// the feature `std`.
///
/// It makes many small writes, so wrap a file in a `BufWriter`.
///
/// ```
/// use collocate::{prelude::*, solver::Csv};
/// # struct Decay;
/// # impl Ode<1> for Decay {
/// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
/// # }
/// let mut csv = Csv::new(Vec::new(), ["x"])?;
/// for sample in Solver::ode(Decay, 0.0, [1.0]).build()?.sample_every(1.0, 0.5) {
///     let (t, state) = sample?;
///     csv.row(t, &state)?;
/// }
/// assert!(csv.finish()?.starts_with(b"t,x\n0e0,1e0\n5e-1,6.065"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Csv<W> {
    writer: W,
    columns: usize,
}

impl<W: Write> Csv<W> {
    /// Writes the heading: `t`, and a name for each component of the state.
    pub fn new(mut writer: W, names: impl IntoIterator<Item: AsRef<str>>) -> io::Result<Self> {
        let mut columns = 0;
        write!(writer, "t")?;
        for name in names {
            match name.as_ref() {
                name if name.contains([',', '"', '\n', '\r']) => {
                    write!(writer, ",\"{}\"", name.replace('"', "\"\""))?;
                }
                name => write!(writer, ",{name}")?,
            }
            columns += 1;
        }
        writeln!(writer)?;
        Ok(Self { writer, columns })
    }

    /// Writes one row. The state must have one value for each name.
    pub fn row<R: Real>(&mut self, t: R, state: &[R]) -> io::Result<()> {
        if state.len() != self.columns {
            let message = "a row of a `Csv` needs one value for each name in its heading";
            return Err(io::Error::new(ErrorKind::InvalidInput, message));
        }
        write!(self.writer, "{t:e}")?;
        state.iter().try_for_each(|value| write!(self.writer, ",{value:e}"))?;
        writeln!(self.writer)
    }

    /// Flushes the writer, and returns it.
    pub fn finish(mut self) -> io::Result<W> {
        self.writer.flush().map(|()| self.writer)
    }
}
