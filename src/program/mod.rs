//! A Java program as a model for the search.
