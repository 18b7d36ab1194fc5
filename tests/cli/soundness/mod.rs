//! Programs on which a shortcut or a stub could give a wrong verdict, with one module for each kind of fault.

mod audit;
mod generators;
mod laziness;
mod packing;
mod stubs;
mod watches;
