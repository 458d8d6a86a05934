//! What `-h` shows: one screen of what most people need. `--help` shows everything.

use clap::{Arg, Command};

/// The ids of the options and the commands that stay.
const USUAL: &[&str] = &[
    "output",
    "include",
    "studio",
    "thumbnail",
    "style",
    "size",
    "background",
    "color",
    "environment",
    "frames",
    "time",
    "set",
    "watch",
];
const USUAL_FOR_VERDICTS: &[&str] =
    &["golden", "update", "prune", "failures", "diff", "metric", "threshold", "ignore", "report", "summary", "json"];
const USUAL_COMMANDS: &[&str] = &["check", "compare", "scene"];

const EXAMPLES: &str = "\
Examples:
  torus-render --style bump -o out.png
  torus-render model.glb --thumbnail -o out.png
--help lists every command and option.";
const MORE: &str = "--help lists every option.";

/// The same grammar, with the rest hidden from its help.
pub fn short_help(grammar: Command) -> Command {
    show_only(grammar, USUAL).mut_subcommands(shorten_subcommand).disable_help_subcommand(true).after_help(EXAMPLES)
}

fn shorten_subcommand(command: Command) -> Command {
    match command.get_name() {
        "check" | "compare" => show_only(command, USUAL_FOR_VERDICTS).after_help(MORE),
        name if USUAL_COMMANDS.contains(&name) => command,
        _ => command.hide(true),
    }
}

fn show_only(command: Command, ids: &[&str]) -> Command {
    command.mut_args(|option: Arg| {
        let stays = option.is_positional() || ids.contains(&option.get_id().as_str());
        option.hide(!stays).help_heading(None)
    })
}
