//! What the paper says of shallow water: the equations and their sources (§2 and §4.2), the numerical
//! flux (§3.3), and the entropy correction (§5). The rest of its scheme serves any law, and is in `gfq-core`.

pub(crate) mod entropy;
pub(crate) mod equations;
pub(crate) mod flux;
