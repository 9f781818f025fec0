//! `init`: a project to start from.

use std::fs;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::Context;
use super::exit::{Exit, Result};
use super::files::{self, Target};

const FILES: [(&str, &str); 3] = [
    ("design.toml", include_str!("starter/design.toml")),
    ("modules.toml", include_str!("starter/modules.toml")),
    ("Makefile", include_str!("starter/Makefile")),
];

/// Write a starter design, module library and Makefile
#[derive(Args)]
pub struct Arguments {
    /// Where to write them; it is created if need be
    #[arg(default_value = ".", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
}

pub fn run(Arguments { folder }: &Arguments, context: Context) -> Result<Exit> {
    let paths = FILES.map(|(name, _)| folder.join(name));
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(format!("{} exists already; name another folder", taken.display()).into());
    }
    fs::create_dir_all(folder).map_err(|cause| format!("cannot create {}: {cause}", folder.display()))?;
    let targets = paths.iter().map(|path| Target::new(path)).collect::<Result<Vec<_>>>()?;
    files::write_all(&targets.iter().zip(FILES.map(|(_, text)| text)).collect::<Vec<_>>())?;
    if !context.verbosity.quiet {
        let names = FILES.map(|(name, _)| name).join(", ");
        let advice = format!("wrote {names} in {}; run `make` there\n", folder.display());
        Target::standard_output().write(&advice)?;
    }
    Ok(Exit::Success)
}
