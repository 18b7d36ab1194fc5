//! Flags and exit codes.
