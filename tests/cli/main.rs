//! Drives the real executable.
#![cfg(feature = "cli")]

mod answers;
mod figures;
mod files;
mod flags;
mod streams;
mod support;
mod tracks;
