//! `init` and `loader`: files that come with the program, to start a project from.

use std::fs;
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::Context;
use super::exit::{Exit, Result};
use super::files::{self, Target};

/// The names and texts of files in a folder.
macro_rules! included {
    ($folder:literal: $($name:literal),+) => { &[$(($name, include_str!(concat!($folder, "/", $name)))),+] };
}

const STARTER: &[(&str, &str)] = included!("starter": "design.toml", "modules.toml", "Makefile");

const TUTORIAL: &[(&str, &str)] = included!("../../examples/tutorial":
    "design.toml", "Makefile",
    "rtl/crc.v", "rtl/fir.v", "rtl/haar.v", "rtl/memory.v", "rtl/partition.v", "rtl/top.v",
    "sim/bench.v", "sim/bitstream_source.v", "sim/icap.v", "sim/partition.v", "sim/reference.py"
);

/// Write a starter design, module library and Makefile
#[derive(Args)]
pub struct Arguments {
    /// Where to write them; it is created if need be
    #[arg(default_value = ".", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Write the tutorial instead: three Verilog accelerators to synthesize, schedule and simulate
    #[arg(long)]
    tutorial: bool,
}

/// Print a Verilog loader for the controller that `compile --controller` writes
#[derive(Args)]
#[command(after_help = "Example:\n  fpga-sched loader icap > fpga_sched_icap_loader.v")]
pub struct Loader {
    kind: LoaderKind,
}

#[derive(Clone, Copy, ValueEnum)]
enum LoaderKind {
    /// Writes a stream to ICAPE2 or ICAPE3
    Icap,
    /// Fires the triggers of AMD's DFX Controller
    Dfx,
}

pub fn run(Arguments { folder, tutorial }: &Arguments, context: Context) -> Result<Exit> {
    let project = if *tutorial { TUTORIAL } else { STARTER };
    let paths: Vec<PathBuf> = project.iter().map(|(name, _)| folder.join(name)).collect();
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(format!("{} exists already; name another folder", taken.display()).into());
    }
    for folder in paths.iter().filter_map(|path| path.parent()) {
        fs::create_dir_all(folder).map_err(|cause| format!("cannot create {}: {cause}", folder.display()))?;
    }
    let targets = paths.iter().map(|path| Target::new(path)).collect::<Result<Vec<_>>>()?;
    files::write_all(&targets.iter().zip(project.iter().map(|&(_, text)| text)).collect::<Vec<_>>())?;
    if !context.verbosity.quiet {
        let mut names: Vec<&str> =
            project.iter().filter_map(|(name, _)| name.split_inclusive('/').next()).collect();
        names.dedup();
        let advice = format!("wrote {} in {}; run `make` there\n", names.join(", "), folder.display());
        Target::standard_output().write(&advice)?;
    }
    Ok(Exit::Success)
}

pub fn loader(Loader { kind }: &Loader) -> Result<Exit> {
    Target::standard_output().write(match kind {
        LoaderKind::Icap => include_str!("starter/loaders/fpga_sched_icap_loader.v"),
        LoaderKind::Dfx => include_str!("starter/loaders/fpga_sched_dfx_loader.v"),
    })?;
    Ok(Exit::Success)
}
