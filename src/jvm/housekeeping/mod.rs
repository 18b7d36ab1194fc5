//! Says which of the library's data only saves work, and so need not tell two states apart.
//!
//! Whatever is not listed counts as program state, so leaving an entry out costs states and never soundness. Each entry
//! has its reason beside it, which holds for JDK 17 and 25. It applies to a class only if [`layouts`] finds no field in
//! the class that those two JDKs lack.

mod caches;
mod fields;
mod layouts;

pub use self::caches::{
    Role, is_hashed_by_library, role_of_class, role_of_mirror_field, role_of_object, role_of_static,
};
pub use self::fields::{CountCopy, count_copy, counts_modifications, is_memo};
pub use self::layouts::has_known_fields;
