//! The case language: text in, a checked case out.
