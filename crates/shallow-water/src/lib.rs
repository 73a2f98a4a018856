//! The shallow water equations for `gfq-core`.
