//! `chips`, `completions` and `man`: what the program can say about itself.

use std::io;

use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use fpga_sched::{RenderOptions, built_in_chips, read_chip, render_chips};

use super::exit::{Exit, Result};
use super::files::Target;
use super::log;

/// List the built-in devices, or show the columns of one
#[derive(Args)]
pub struct Chips {
    /// A part such as xc7z020, a board such as kv260, or a device file
    chip: Option<String>,
}

/// Print a completion script for a shell
#[derive(Args)]
#[command(
    after_help = "Example:\n  fpga-sched completions bash > ~/.local/share/bash-completion/completions/fpga-sched"
)]
pub struct Completions {
    shell: Shell,
}

/// Print the man page of the program, or of one subcommand
#[derive(Args)]
#[command(after_help = "Example:\n  fpga-sched man compile | man -l -")]
pub struct Manual {
    subcommand: Option<String>,
}

pub fn chips(arguments: &Chips) -> Result<Exit> {
    let chips = match &arguments.chip {
        Some(name) => vec![read_chip(name)?],
        None => built_in_chips(),
    };
    let mut options = RenderOptions::default();
    options.colour = log::wants_colour(&io::stdout());
    print(render_chips(&chips, &options).into_bytes())
}

pub fn completions(arguments: &Completions, mut program: Command) -> Result<Exit> {
    let (name, mut script) = (program.get_name().to_owned(), Vec::new());
    clap_complete::generate(arguments.shell, &mut program, name, &mut script);
    print(script)
}

pub fn manual(arguments: &Manual, program: Command) -> Result<Exit> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let subject = match &arguments.subcommand {
        Some(name) => {
            program.find_subcommand(name).ok_or_else(|| format!("there is no subcommand {name:?}"))?
        }
        None => &program,
    };
    let mut page = Vec::new();
    Man::new(subject.clone()).render(&mut page)?;
    print(page)
}

fn print(text: Vec<u8>) -> Result<Exit> {
    Target::standard_output().write(&String::from_utf8(text)?)?;
    Ok(Exit::Success)
}
