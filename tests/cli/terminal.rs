//! The starter project, the program's own documentation, and what a terminal shows.

use crate::support::{Folder, mixed_design};

#[test]
fn init_writes_a_design_that_compiles_and_overwrites_nothing() {
    let folder = Folder::new();
    folder.run("init new").exits(0);
    folder.run("compile new/design.toml --chip 32x17").exits(0).prints("optimal");
    folder.write("Makefile", "mine");
    folder.run("init").exits(2).complains("Makefile exists already");
    assert_eq!(folder.names(), ["Makefile", "de.toml", "library.toml", "new"]);
}

#[test]
#[ignore = "needs make"]
fn the_starter_makefile_builds_once_and_again_when_the_library_changes() {
    let folder = Folder::new();
    folder.run("init").exits(0);
    assert_eq!(folder.shell("make -j4").exits(0).out.matches("optimal").count(), 1);
    folder.run("verify design.toml build/schedule.json").exits(0);
    folder.shell("make -q").exits(0);
    folder.shell("make -W modules.toml").exits(0).prints("optimal");
}

#[test]
fn the_program_describes_itself() {
    let folder = Folder::new();
    folder.run("chips").exits(0).prints("xc7z020").prints("53200");
    folder.run("chips xc7z010clg400-1").exits(0).prints("y = 1");
    folder.run("compile --help").exits(0).prints("Examples:");
    folder.run("man").exits(0).prints(".TH fpga-sched 1");
    folder.run("man pareto").exits(0).prints(r"\-\-max\-chip");
    for shell in ["bash", "zsh", "fish"] {
        folder.run(&format!("completions {shell}")).exits(0).prints("warm-start");
    }
}

#[test]
#[ignore = "needs script"]
fn progress_and_colour_are_for_terminals_only() {
    let folder = Folder::new();
    folder.write("hard.toml", &mixed_design(60));
    let on_terminal = |setting: &str, arguments: &str| {
        let script =
            format!("unset NO_COLOR; TERM=xterm {setting} script -qec \"$FPGA_SCHED {arguments}\" /dev/null");
        folder.shell(&script).exits(0)
    };
    let (quick, long) = ("compile de.toml --chip 32x32", "compile hard.toml --chip 24x24 --time-limit 1.5");
    on_terminal("", quick).prints("\x1b[1m");
    assert!(!on_terminal("NO_COLOR=1", quick).out.contains("\x1b[1m"));
    on_terminal("", long).prints("latency: best").prints(", gap");

    let piped = folder.run(long).exits(0);
    assert!(piped.errors.is_empty() && !piped.out.contains('\x1b'));
}
