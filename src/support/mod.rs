//! Small tools that several layers use. Nothing here knows Java, formulas or transition systems.

pub mod cancel;
pub mod decimal;
pub mod drafts;
pub mod meter;
pub mod numbering;
pub mod scanner;
pub mod scc;
pub mod size_limit;
pub mod text;
