//! Bounds, progress and counterexamples, computed from a stored transition system.
