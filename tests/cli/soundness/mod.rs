//! Programs on which a shortcut or a stub could give a wrong verdict, with one module for each kind of fault.

mod audit;
mod enumeration;
mod generators;
mod laziness;
mod order;
mod packing;
mod pauses;
mod schedules;
mod stubs;
mod truth;
mod watches;
