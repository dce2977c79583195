//! The CSV file, in the order of the members, and the progress on the way there.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};

use crate::member::HEADER;

pub struct Table {
    file: BufWriter<File>,
    /// The rows of batches that have overtaken an earlier one, by their first member.
    waiting: BTreeMap<u64, String>,
    members: u64,
    written: u64,
    done: u64,
    failed: u64,
}

impl Table {
    pub fn create(path: &str, members: u64) -> io::Result<Self> {
        let mut file = BufWriter::new(File::create(path)?);
        writeln!(file, "{HEADER}")?;
        Ok(Self { file, waiting: BTreeMap::new(), members, written: 0, done: 0, failed: 0 })
    }

    pub fn is_complete(&self) -> bool {
        self.done == self.members
    }

    /// Takes the rows of a batch that starts with the member `first`.
    pub fn add(&mut self, first: u64, rows: String) -> io::Result<()> {
        let (before, on_terminal) = (self.done, io::stderr().is_terminal());
        let wipe = if on_terminal { "\r\x1b[K" } else { "" };
        for row in rows.lines() {
            self.done += 1;
            if !row.ends_with(',') {
                self.failed += 1;
                eprintln!("{wipe}failed: {row}");
            }
        }
        // A log gets a line for each tenth.
        if on_terminal || 10 * before / self.members != 10 * self.done / self.members {
            let end = if on_terminal && !self.is_complete() { "" } else { "\n" };
            eprint!("{wipe}{} of {} members, {} failed{end}", self.done, self.members, self.failed);
        }
        self.waiting.insert(first, rows);
        while let Some(rows) = self.waiting.remove(&self.written) {
            self.file.write_all(rows.as_bytes())?;
            self.written += rows.lines().count() as u64;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        println!("members={}\nfailed={}", self.done, self.failed);
        self.file.flush()
    }
}
