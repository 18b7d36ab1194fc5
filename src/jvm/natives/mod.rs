//! The methods that Rust implements: the JDK's natives, and Java methods that it replaces. One file holds one area.
//!
//! A native that draws or initialises a class may be run again, so it must do that before it has any effect.

mod arrays;
mod checksums;
mod class;
mod clock_use;
mod compression;
mod console;
mod definitions;
mod files;
mod forward;
mod generators;
mod handles;
mod hooks;
mod host;
mod junit;
mod loaders;
mod machine;
mod management;
mod members;
mod memory;
mod mock_makers;
mod native_memory;
mod null_message;
mod numbers;
mod object;
mod peers;
mod platform;
mod security;
mod startup;
mod structure;
mod table;
mod text;
mod thread;
mod throwable;
mod time;

pub use self::generators::{Generator, SEEDS_ARE_IGNORED, Seeds, is_generator, makes_names, takes_lazy_bound};
pub use self::junit::HARNESS;
use self::table::Registry;
pub use self::table::{Native, Table};

fn register_all(registry: &mut Registry) {
    arrays::register(registry);
    class::register(registry);
    compression::register(registry);
    console::register(registry);
    checksums::register(registry);
    files::register(registry);
    definitions::register(registry);
    handles::register(registry);
    hooks::register(registry);
    host::register(registry);
    junit::register(registry);
    loaders::register(registry);
    machine::register(registry);
    management::register(registry);
    mock_makers::register(registry);
    members::register(registry);
    structure::register(registry);
    memory::register(registry);
    native_memory::register(registry);
    numbers::register(registry);
    object::register(registry);
    peers::register(registry);
    platform::register(registry);
    generators::register(registry);
    security::register(registry);
    startup::register(registry);
    text::register(registry);
    thread::register(registry);
    throwable::register(registry);
    time::register(registry);
}
