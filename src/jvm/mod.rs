//! A Java virtual machine whose state can be packed, compared and restored.

pub mod classfile;
pub mod classpath;
