//! The `torus-render` command.

fn main() -> std::process::ExitCode {
    torus_render::run_command_line()
}
