//! The methods that Rust implements: the JDK's natives, and Java methods that it replaces. One file holds one area.

mod arrays;
mod class;
mod console;
mod memory;
mod numbers;
mod object;
mod platform;
mod random;
mod startup;
mod table;
mod thread;
mod throwable;
mod time;

pub use self::console::Transcript;
use self::table::Registry;
pub use self::table::{Native, Table};

fn register_all(registry: &mut Registry) {
    arrays::register(registry);
    class::register(registry);
    console::register(registry);
    memory::register(registry);
    numbers::register(registry);
    object::register(registry);
    platform::register(registry);
    random::register(registry);
    startup::register(registry);
    thread::register(registry);
    throwable::register(registry);
    time::register(registry);
}
