//! The example Makefile, on a copy of the files that it reads.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::Duration;

use tempfile::{TempDir, tempdir};

use super::firmware::{compile_c, simulate, synthesize};
use super::sample::read_json;
use super::tool;
use crate::support::{PROGRAM, project_file};

const LIBRARY: &str = "modules/codec.toml";
const SOURCES: [&str; 3] = ["examples/make/Makefile", "designs/codec.toml", LIBRARY];

struct Checkout(TempDir);

impl Checkout {
    fn new() -> Self {
        let root = tempdir().unwrap();
        for file in SOURCES {
            fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            fs::write(root.path().join(file), project_file(file)).unwrap();
        }
        Self(root)
    }

    fn build_folder(&self) -> PathBuf {
        self.0.path().join("examples/make/build")
    }

    /// Afterwards all files are a minute older, so that a change is newer however coarse the clock.
    fn make(&self, arguments: &[&str]) -> Output {
        let mut make = Command::new("make");
        make.current_dir(self.0.path().join("examples/make")).env("FPGA_SCHED", PROGRAM);
        let output = make.args(arguments).output().unwrap();
        let built = self.build_folder().read_dir().unwrap().map(|entry| entry.unwrap().path());
        for path in built.chain(SOURCES.map(|file| self.0.path().join(file))) {
            let modified = path.metadata().unwrap().modified().unwrap();
            File::options()
                .write(true)
                .open(path)
                .unwrap()
                .set_modified(modified - Duration::from_secs(60))
                .unwrap();
        }
        output
    }

    fn compilations(&self, arguments: &[&str]) -> usize {
        let output = self.make(arguments);
        assert!(output.status.success(), "{output:?}");
        String::from_utf8_lossy(&output.stdout).matches(" compile ").count()
    }

    fn edit_library(&self, from: &str, to: &str) {
        let path = self.0.path().join(LIBRARY);
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains(from));
        fs::write(path, text.replace(from, to)).unwrap();
    }

    fn products(&self) -> [String; 2] {
        ["codec.h", "codec.v"].map(|file| fs::read_to_string(self.build_folder().join(file)).unwrap())
    }
}

#[test]
#[ignore = "needs make"]
fn make_rebuilds_when_it_must_and_stops_on_an_infeasible_design() {
    let checkout = Checkout::new();
    assert_eq!(checkout.compilations(&["-j2"]), 1);
    let first = checkout.products();
    assert_eq!(checkout.compilations(&[]), 0);

    checkout.edit_library("cycles = 16", "cycles = 17");
    assert_eq!(checkout.compilations(&[]), 1);
    let second = checkout.products();
    assert!(first[0] != second[0] && first[1] != second[1]);
    assert_eq!(checkout.compilations(&[]), 0);

    checkout.edit_library("width = 64", "width = 65");
    for _ in 0..2 {
        let output = checkout.make(&[]);
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("infeasible"));
        assert_eq!(checkout.products(), second);
    }
    assert_eq!(checkout.compilations(&["CHIP=65x64"]), 1);
    assert_eq!(checkout.compilations(&["CHIP=66x64"]), 1);
}

#[test]
#[ignore = "needs make, gcc, iverilog and yosys"]
fn what_make_builds_compiles_simulates_and_synthesizes() {
    let checkout = Checkout::new();
    assert_eq!(checkout.compilations(&[]), 1);
    let arguments = ["compile", "designs/codec.toml", "--chip", "64x64", "--format", "json"];
    let schedule = read_json(&tool(checkout.0.path(), PROGRAM, &arguments));
    let folder = checkout.build_folder();
    compile_c(&folder, &["-std=c99", "-x", "c", "-c", "codec.h"]);
    simulate(&folder, "codec.v", "codec", &schedule);
    synthesize(&folder, "codec.v", "codec");
}
