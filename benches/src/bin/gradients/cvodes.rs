//! CVODES' adjoint, through `peers/cvodes/network.c`.

use std::ffi::{c_int, c_long, c_void};

use harness::{Entrant, Fallible, Tolerance, Work, project};
use libloading::Library;

use crate::network::{Data, Network, Reaction};

pub const NAME: &str = "CVODES";

type New =
    unsafe extern "C" fn(c_int, c_int, *const Reaction, *const f64, c_int, c_int) -> *mut c_void;
type Gradient = unsafe extern "C" fn(
    *mut c_void,
    f64,
    f64,
    *const f64,
    c_int,
    *const f64,
    *mut f64,
    *mut f64,
    *mut c_long,
) -> c_int;

#[derive(Clone, Copy)]
pub struct Cvodes(New, Gradient);

impl Cvodes {
    pub fn install() -> Fallible<Self> {
        project::script("install-compiled-peers", &["cvodes"])?;
        // SAFETY: the library is ours, with these signatures, and stays loaded.
        unsafe {
            let library =
                Box::leak(Box::new(Library::new(project::target()?.join("compiled/cvodes.so"))?));
            Ok(Self(*library.get(b"network_new")?, *library.get(b"network_gradient")?))
        }
    }

    /// With KLU or dense LU, and with or without error control on the gradient's quadrature.
    pub fn entrant(
        self,
        network: &'static Network,
        data: &'static Data,
        [sparse, controlled]: [bool; 2],
    ) -> Entrant {
        let Network { reactions, rates, start, .. } = network;
        let (species, count) = (start.len() as c_int, rates.len() as c_int);
        // SAFETY, for both calls: each array has the length that is passed for it, and lives long enough.
        let memory = unsafe {
            self.0(
                species,
                count,
                reactions.as_ptr(),
                rates.as_ptr(),
                sparse.into(),
                controlled.into(),
            )
        };
        let solve = move |Tolerance { rtol, atol }| {
            let (mut residuals, mut gradient, mut counts) =
                (data.measured.clone(), vec![0.0; rates.len()], [0; 3]);
            let (times, outputs) =
                (data.times.as_slice(), [residuals.as_mut_ptr(), gradient.as_mut_ptr()]);
            let flag = unsafe {
                self.1(
                    memory,
                    rtol,
                    atol,
                    start.as_ptr(),
                    times.len() as c_int,
                    times.as_ptr(),
                    outputs[0],
                    outputs[1],
                    counts.as_mut_ptr(),
                )
            };
            let [steps, evaluations, factorisations] = counts.map(|count| count as u64);
            match flag {
                0 => Ok((gradient, Work { steps, evaluations, factorisations, ..Work::default() })),
                _ => Err(format!("SUNDIALS flag {flag}").into()),
            }
        };
        let variant = format!("{} {controlled}", if sparse { "KLU" } else { "dense" });
        Entrant::new(NAME, network.name, solve).variant(&variant)
    }
}
