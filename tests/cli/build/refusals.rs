//! What a design must say for the script, and for nothing else.

use super::{BUILD, compile, edit, project};

#[test]
fn what_vivado_would_miss_is_named_with_its_line_and_stops_no_other_format() {
    let library = "lib/modules.toml";
    let twins = "shapes = [{ luts = 300 }, { luts = 200, dsp = 1 }]";
    for (file, from, to, cause) in [
        ("d.toml", BUILD, "", "no `[build]` table"),
        ("d.toml", "part = 'xc7z020clg400-1'", "", "d.toml:12: `[build]` has no `part`"),
        ("d.toml", "clg400-1", "", "`xc7z020` is no full part number"),
        ("d.toml", "clg400-1", "-1", "no full part number"),
        ("d.toml", "xc7z020clg", "xc7z010clg", "is not the chip xc7z020"),
        ("d.toml", "top = 'shell'", "", "d.toml:12: the static design has `sources` but no `top`"),
        ("d.toml", "shell.v", "shel.v", "d.toml:15: `shel.v` does not exist"),
        ("d.toml", "shell.v", "de.toml", "d.toml:15: \"de.toml\" is no kind of source"),
        ("d.toml", "x = 26 }\ne", "x = 26, top = 'other' }\ne", "different sources in tasks `a` and `d`"),
        (library, "taps.xdc", "pins.xdc", "lib/modules.toml:3: `pins.xdc` does not exist"),
        (library, "crc.dcp", "common", "lib/modules.toml:4: `common` is a folder"),
        (library, ", checkpoint = 'crc.dcp'", "", "modules.toml:4: module `crc` of task `e` has neither"),
        (library, "top = 'taps'", "top = '-taps'", "a Verilog or VHDL name"),
        (library, "luts = 300", twins, "shape 1 of module `scale` of task `a` has other needs"),
    ] {
        let folder = project();
        edit(&folder, file, from, to);
        let errors =
            folder.run("compile d.toml --chip xc7z020 -o build.tcl -v").exits(2).complains(cause).errors;
        assert!(!errors.contains("search") && !folder.path("build.tcl").exists(), "{errors}");
        folder.run("compile d.toml --chip xc7z020 -o s.xdc").exits(0);
    }
}

#[test]
fn keys_that_contradict_each_other_are_refused_when_read() {
    for (to, cause) in [
        ("checkpoint = 'a.dcp'", "both a `checkpoint` and `sources`"),
        ("parameters = { 'A B' = 1 }", "a parameter's name"),
        ("constraints = ''", "a path cannot be empty"),
        ("tops = 'a'", "did you mean `top`?"),
    ] {
        let folder = project();
        edit(&folder, "d.toml", "top = 'shell'", to);
        compile(&folder).exits(2).complains(cause).complains("--> d.toml:1");
    }
}

#[test]
fn the_static_design_may_name_a_file_that_the_same_run_writes() {
    let folder = project();
    edit(&folder, "d.toml", "'shell.v'", "['shell.v', 'sequencer.v']");
    compile(&folder).exits(2).complains("`sequencer.v` does not exist");
    folder.run("compile d.toml --chip xc7z020 -o build.tcl -o sequencer.v").exits(0);
}

#[test]
fn only_fixed_regions_of_a_device_can_be_built() {
    project().run("compile de.toml --chip 32x32 -o build.tcl").exits(2).complains("cannot write tcl: a grid");
}
