//! Between SIF and AMPL's notation: a model becomes cards, and a problem becomes a `.nl` file.
//!
//! This is an independent implementation of the notation. It does no I/O.
