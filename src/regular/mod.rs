//! Regular model checking on words and trees.
