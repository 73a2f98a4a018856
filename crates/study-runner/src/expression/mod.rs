//! Mathematical expressions in case files.
