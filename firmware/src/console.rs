//! Output and exit status, by semihosting.

use cortex_m_semihosting::{debug, hio};

pub fn print(text: &str) {
    write(text.as_bytes());
}

/// Prints the number and a space.
pub fn print_number(mut value: usize) {
    let mut text = [b' '; 11];
    for digit in text.iter_mut().rev().skip(1) {
        *digit = b'0' + (value % 10) as u8;
        value /= 10;
        if value == 0 {
            break;
        }
    }
    write(&text);
}

pub fn finish(passed: bool) -> ! {
    print("\n");
    loop {
        debug::exit(if passed { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}

fn write(bytes: &[u8]) {
    if hio::hstdout().and_then(|mut out| out.write_all(bytes)).is_err() {
        debug::exit(debug::EXIT_FAILURE);
    }
}
