//! The output formats, read back by the parsers and tools that they are meant for.

mod browser;
pub mod firmware;
mod make;
mod page;
mod pictures;
pub mod sample;
mod text;

use std::path::Path;
use std::process::Command;

/// Runs an outside tool in `folder`, and returns its standard output. It must succeed without a warning.
pub fn tool(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success() && errors.is_empty(), "{program} {arguments:?}:\n{out}{errors}");
    out.into_owned()
}
