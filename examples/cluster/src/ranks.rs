//! Handing out batches of members to the ranks as they become free.
//!
//! Rank 0 answers each other rank's rows with a new batch, or with an empty one at the end. Its own
//! threads draw on the same queue. Only the main thread of a rank calls MPI.

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use mpi::topology::SimpleCommunicator;
use mpi::traits::*;
use rayon::prelude::*;

use crate::member;
use crate::table::Table;

/// More makes messages rarer. Fewer lets the ranks finish closer together.
const MEMBERS_PER_THREAD: u64 = 256;
/// Between looks for messages, so that rank 0 leaves its cores to its own members.
const PAUSE: Duration = Duration::from_micros(200);

fn batch_size() -> u64 {
    MEMBERS_PER_THREAD * rayon::current_num_threads() as u64
}

fn rows(batch: Range<u64>) -> String {
    batch.into_par_iter().map(member::row).collect()
}

/// What every rank but 0 does.
pub fn work(world: &SimpleCommunicator) {
    let root = world.process_at_rank(0);
    root.gather_into(&batch_size());
    let mut done = String::new();
    loop {
        root.send(done.as_bytes());
        let mut ends = [0_u64; 2];
        root.receive_into(&mut ends[..]);
        if ends[0] == ends[1] {
            return;
        }
        done = rows(ends[0]..ends[1]);
    }
}

/// What rank 0 does. Returns how many members each rank has taken.
pub fn lead(world: &SimpleCommunicator, members: u64, table: &mut Table) -> io::Result<Vec<u64>> {
    let ranks = world.size() as usize;
    let mut sizes = vec![0_u64; ranks];
    world.process_at_rank(0).gather_into_root(&batch_size(), &mut sizes[..]);
    let next = AtomicU64::new(0);
    let take = |rank: usize| {
        let first = next.fetch_add(sizes[rank], Ordering::Relaxed).min(members);
        first..(first + sizes[rank]).min(members)
    };

    thread::scope(|scope| {
        let (sender, own) = mpsc::channel();
        scope.spawn(move || {
            let batches = std::iter::repeat_with(|| take(0)).take_while(|batch| !batch.is_empty());
            batches.map(|batch| (batch.clone(), rows(batch))).try_for_each(|it| sender.send(it))
        });
        let (mut held, mut taken, mut working) = (vec![0..0; ranks], vec![0; ranks], ranks - 1);
        while working > 0 || !table.is_complete() {
            let (rank, batch, rows) = if let Ok((batch, rows)) = own.try_recv() {
                (0, batch, rows)
            } else if let Some(message) = world.any_process().immediate_matched_probe() {
                let (bytes, status) = message.matched_receive_vec::<u8>();
                let (rank, source) = (status.source_rank() as usize, status.source_rank());
                let new = take(rank);
                world.process_at_rank(source).send(&[new.start, new.end][..]);
                working -= usize::from(new.is_empty());
                let rows = String::from_utf8(bytes).map_err(io::Error::other)?;
                (rank, std::mem::replace(&mut held[rank], new), rows)
            } else {
                thread::sleep(PAUSE);
                continue;
            };
            if !batch.is_empty() {
                taken[rank] += batch.end - batch.start;
                table.add(batch.start, rows)?;
            }
        }
        Ok(taken)
    })
}
