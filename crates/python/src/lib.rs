//! The native half of the Python package: `gfq-case`, called without the GIL.

mod case;
mod errors;
mod simulation;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `gfq` program, and returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| gfq_study_runner::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    // The extension has its own copy of the standard library, and so its own panic hook.
    gfq_formats::silence_decoder_panics();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<case::Draft>()?;
    module.add_class::<simulation::Stepper>()?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
