//! The command line: messages, `--watch`, and a broken environment.

mod faults;
mod logs;
mod watch;
