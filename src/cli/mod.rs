//! Arguments, messages, progress and the exit status. Nothing outside this module prints.

mod args;
mod brief;
mod console;
mod escape;
mod exit;
mod python;
mod render;
mod run;
mod scene_options;
mod stream;
mod tools;
mod verdicts;
mod watch;
mod wildcards;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::batch::worker::{server, warm_up};
use crate::error::{Error, Result};
use crate::gl::Preference;
use crate::{gl, input, output};
use args::{Cli, Command};
use console::{Console, Verbosity};
use exit::Exit;

/// Runs the `torus-render` command. It is public only for the binary's sake, and is not part of the API.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    gl::prepare_heap();
    // Past a limit on file size the write then fails and is reported, where the signal would kill the process.
    #[cfg(unix)]
    let _ = nix::sys::signal::SigSet::from(nix::sys::signal::SIGXFSZ).thread_block();
    silence_guarded_panics();
    let outcome = run_internal_command().unwrap_or_else(run_user_command);
    let exit = outcome.unwrap_or_else(|error| {
        Console::new(Verbosity::Normal).error(&error);
        Exit::from(&error)
    });
    ExitCode::from(exit as u8)
}

fn run_user_command() -> Result<Exit> {
    let mut cli = parse_arguments();
    if cfg!(windows) {
        wildcards::expand_scenes(&mut cli)?;
    }
    exit_on_interrupt();
    dispatch(cli)
}

/// A decoder's panic on damaged data is reported as bad input.
fn silence_guarded_panics() {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !input::is_guarded() {
            report_panic(panic);
        }
    }));
}

/// Without the handler an interrupt still leaves only whole pictures, beside a hidden temporary file.
fn exit_on_interrupt() {
    let _ = ctrlc::set_handler(|| {
        output::discard_unfinished();
        std::process::exit(130);
    });
}

/// The commands that the program gives to copies of itself. They are no part of the grammar, so that help and
/// completions know nothing of them.
fn run_internal_command() -> Option<Result<Exit>> {
    let mut arguments = std::env::args_os().skip(1);
    let (command, None) = (arguments.next()?, arguments.next()) else { return None };
    let served = match command.to_str()? {
        server::COMMAND => {
            ignore_interrupts();
            server::serve().map_err(|_| Error::closed_pipe())
        }
        python::COMMAND => {
            ignore_interrupts();
            python::serve().map_err(|_| Error::closed_pipe())
        }
        warm_up::COMMAND => warm_up::serve(),
        _ => return None,
    };
    Some(served.map(|()| Exit::Done))
}

/// Ctrl-C reaches the workers too. They leave it to the main process, which would otherwise report their end as a fault.
fn ignore_interrupts() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SIGHUP, SIGINT, SIGTERM, SigSet};
        let _ = SigSet::from_iter([SIGINT, SIGTERM, SIGHUP]).thread_block();
    }
    #[cfg(not(unix))]
    let _ = ctrlc::set_handler(|| {});
}

fn parse_arguments() -> Cli {
    let error = match Cli::try_parse() {
        Ok(cli) => return cli,
        Err(error) => error,
    };
    if error.kind() == clap::error::ErrorKind::DisplayHelp && std::env::args_os().any(|word| word == "-h") {
        brief::short_help(Cli::command()).get_matches();
    }
    if error.use_stderr() {
        Console::new(Verbosity::Normal).usage_error(&error);
        std::process::exit(error.exit_code());
    }
    error.exit()
}

fn dispatch(cli: Cli) -> Result<Exit> {
    match cli.command {
        None if cli.render.stream => return stream::run(&cli.render),
        None if cli.render.watch => return check_no_stray_command(&cli.render).and_then(|()| watch::run(&cli.render)),
        None => return check_no_stray_command(&cli.render).and_then(|()| render::run(&cli.render)),
        Some(Command::Check(args)) => return verdicts::check(&args),
        Some(Command::Compare(args)) => return verdicts::compare(&args),
        Some(Command::Scene { path, scene }) => tools::scene(path.as_deref(), &scene),
        Some(Command::NormalMap(args)) => tools::normal_map(&args),
        Some(Command::Info { context, json }) => tools::info(context.request(Preference::Auto), json),
        Some(Command::Schema) => console::print(crate::scene::json_schema()),
        Some(Command::Completions { shell }) => tools::completions(shell),
        Some(Command::Man) => tools::manual(),
    }?;
    Ok(Exit::Done)
}

/// A command that is misspelt, or follows an option, reads as a missing scene. Going on would render the other
/// arguments into the current folder.
fn check_no_stray_command(args: &args::Render) -> Result<()> {
    let first = args.scenes.first().filter(|path| path.extension().is_none() && !path.exists());
    let Some(word) = first.and_then(|path| path.to_str()) else { return Ok(()) };
    for command in Cli::command().get_subcommands() {
        let name = command.get_name();
        if strsim::damerau_levenshtein(name, word) <= 1 {
            let advice = format!("for the command, put it before any option: `torus-render {name} ...`");
            return Err(Error::input(format!("{word}: no such scene or folder; {advice}")));
        }
    }
    Ok(())
}
