//! The arguments that name a design.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use fpga_sched::{Design, ReadOptions, read_design};

use super::exit::Result;

#[derive(Args)]
pub struct DesignArguments {
    /// A TOML design, or a DOT, GraphML, TGFF or STG graph; `-` for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    design: PathBuf,
    /// A module library, besides those that the design names (repeatable)
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    library: Vec<PathBuf>,
    /// Drop every `after`, `right_of` and `above`
    #[arg(long)]
    ignore_order: bool,
}

impl DesignArguments {
    /// Reads the design, and passes the reader's notes on to the user.
    pub fn read(&self) -> Result<Design> {
        let mut options = ReadOptions::default();
        options.libraries.clone_from(&self.library);
        let design = read_design(&self.design, &options)?;
        design.notes().iter().for_each(|note| tracing::warn!("{note}"));
        tracing::info!(name = design.name(), files = design.sources().len(), "read the design");
        Ok(if self.ignore_order { design.without_order() } else { design })
    }
}
