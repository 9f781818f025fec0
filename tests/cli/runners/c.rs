//! The header's runner through gcc, on a simulated board and on a stand-in for Linux's `fpga_manager`.

use fpga_sched::Format;

use super::generator::cases;
use super::trials;
use crate::outputs::firmware::compile_c;
use crate::outputs::tool;
use crate::support::Folder;

#[test]
#[ignore = "needs gcc"]
fn the_runner_keeps_every_rule_and_stops_safely() {
    let (folder, cases) = (Folder::new(), Vec::from_iter(cases(300, |_| true)));
    let headers: String = cases.iter().map(|case| case.render(Format::C)).collect();
    let plans: String = cases.iter().map(|case| format!("&{}_schedule, ", case.spec.name)).collect();
    folder
        .write("cases.h", &format!("{headers}static const fpga_sched_plan *const plans[] = {{{plans}}};\n"));
    folder.write("board.c", include_str!("board.c"));
    let path = folder.path("");
    compile_c(&path, &["-std=c99", "-fsanitize=undefined,bounds-strict", "board.c", "-o", "board"]);
    compile_c(&path, &["-std=c++11", "-x", "c++", "-fsyntax-only", "board.c"]);
    trials::run(&cases, 5, |trials| {
        folder.write("trials.txt", trials);
        tool(&path, folder.path("board").to_str().unwrap(), &[])
    });
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs gcc"]
fn the_linux_loader_writes_to_the_manager_while_the_runner_goes_on() {
    let folder = Folder::new();
    let design = "regions = [{ name = 'a', x = 0, y = 0, width = 1, height = 1 }, \
                             { name = 'b', x = 1, y = 0, width = 1, height = 1 }]
        reconfiguration = { ports = 1, prefetch = true }
        modules.fir = { width = 1, height = 1, cycles = 5, reconfig_cycles = 5 }
        tasks.first = { module = 'fir', x = 0 }
        tasks.second = { module = 'fir', x = 1, after = ['first'] }";
    folder.write("pair.toml", design);
    folder.run("compile pair.toml --chip 2x1 -o schedule.h").exits(0);
    folder.write("linux.c", include_str!("linux.c"));
    compile_c(&folder.path(""), &["-std=c99", "-O2", "-pthread", "linux.c", "-o", "linux"]);
    compile_c(&folder.path(""), &["-std=c++11", "-x", "c++", "-fsyntax-only", "linux.c"]);

    let run = |script: &str| folder.shell(&format!("set -e; {script}")).exits(0).out;
    let refused = |cause: &str| format!("decouple 0\ndecouple 0\n0 failed to load: {cause}\n");
    assert_eq!(run("mkdir manager; ./linux manager"), refused("No such file or directory"));
    let failing = "cd manager; touch flags firmware; echo 'write error' > state; ../linux .";
    assert_eq!(run(failing), refused("Input/output error"));
    assert_eq!([folder.read("manager/flags"), folder.read("manager/firmware")], ["1", "pair/a_fir.bin"]);

    let output = run(
        "rm manager/firmware; mkfifo manager/firmware; echo operating > manager/state; ./linux manager pipe",
    );
    let expected = "decouple 0, firmware pair/a_fir.bin, couple 0, start 0, decouple 1, firmware pair/b_fir.bin, \
                    couple 1, start 1, -1 ended: Success";
    assert_eq!(output.lines().collect::<Vec<_>>().join(", "), expected);
}
