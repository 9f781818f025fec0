//! The project in `examples/tutorial`, as `init` writes it.

use crate::support::Folder;

#[test]
fn init_writes_every_file_of_the_tutorial() {
    let folder = Folder::new();
    folder.run("init --tutorial new").exits(0).prints("wrote design.toml, Makefile, rtl/, sim/ in new");
    let original = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/tutorial");
    folder.shell(&format!("diff -r -x build -x .gitignore new '{original}'")).exits(0);
    folder.run("init --tutorial new").exits(2).complains("exists already");
}

#[test]
#[ignore = "needs make, yosys, iverilog and python3"]
fn the_tutorial_computes_what_software_does() {
    let folder = Folder::new();
    folder.run("init --tutorial").exits(0);
    let ran = folder.shell("make -j2").exits(0).prints("optimal").prints("equal the reference");
    assert!(ran.out.matches("is being loaded").count() > 2, "no region swaps its module");
    folder.run("verify design.toml build/schedule.json").exits(0);
    folder.shell("make script").exits(0);
    assert!(folder.read("build/build.tcl").contains("rtl/haar.v"));
    folder.shell("make corrupt").exits(2).prints("failed with cause 1");
}
