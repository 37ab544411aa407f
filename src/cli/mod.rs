//! Flags in, a library call, printing.

mod args;
mod commands;
mod console;
mod interrupt;
mod values;

use clap::Parser;
use console::Console;
use quietwake::Error;
use std::process::ExitCode;

const NO_ANSWER: u8 = 1;
const FAILED: u8 = 2;

pub fn main() -> ExitCode {
    let args = args::Args::parse();
    let console = Console::new(args.json, args.quiet);
    let Err(error) = commands::run(args.command, &console) else { return ExitCode::SUCCESS };
    if matches!(error, Error::Cancelled) {
        interrupt::leave(&console);
    }
    console.error(&error);
    if error.is_no_answer() { NO_ANSWER } else { FAILED }.into()
}
