//! The `surely` command.

fn main() -> std::process::ExitCode {
    surely::command_line()
}
