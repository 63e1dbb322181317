//! `alfalfa-bzip2-compat` under the name `bzip2`, for use in a `[patch]`.

pub use alfalfa_bzip2_compat::*;
