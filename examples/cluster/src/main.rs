//! A Monte Carlo sweep over MPI ranks and their threads.
//!
//! `mpirun cluster MEMBERS FILE.csv`, or for one thread without MPI `cluster MEMBERS FILE.csv --serial`

mod member;
mod ranks;
mod table;

use std::error::Error;
use std::io;

use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use table::Table;

const USAGE: &str = "usage: cluster MEMBERS FILE.csv [--serial]";

fn lead(world: &SimpleCommunicator, members: u64, path: &str) -> io::Result<()> {
    let mut table = Table::create(path, members)?;
    let taken = ranks::lead(world, members, &mut table)?;
    println!("ranks={}\nmembers_by_rank={taken:?}", world.size());
    table.finish()
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (members, path, serial) = match &arguments[..] {
        [members, path] => (members, path, false),
        [members, path, flag] if flag == "--serial" => (members, path, true),
        _ => return Err(USAGE.into()),
    };
    let members = members.parse().map_err(|_| USAGE)?;
    if serial {
        let mut table = Table::create(path, members)?;
        (0..members).try_for_each(|member| table.add(member, member::row(member)))?;
        return Ok(table.finish()?);
    }

    let (universe, threading) =
        mpi::initialize_with_threading(Threading::Funneled).ok_or("MPI did not start")?;
    if threading < Threading::Funneled {
        return Err("this MPI does not allow threads".into());
    }
    let world = universe.world();
    if world.rank() > 0 {
        ranks::work(&world);
    } else if let Err(error) = lead(&world, members, path) {
        // The other ranks would wait for ever.
        eprintln!("{path}: {error}");
        world.abort(1);
    }
    Ok(())
}
