//! Every path that a depfile accepts, as make and Ninja read it back.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::support::Folder;

const COMMAND: &str = "./compile";
const REFUSED_BY_BOTH: &str = ";|";

/// A name with each mark at its start, in its middle and at its end.
fn names(left_out: &str) -> Vec<String> {
    let marks =
        (' '..='~').chain(['é']).filter(|&c| !c.is_ascii_alphanumeric() && c != '/' && !left_out.contains(c));
    let forms = |mark: char| {
        let at_end = (!" :)\\".contains(mark)).then(|| format!("m{mark}"));
        [Some(format!("{mark}m")), Some(format!("m{mark}m")), at_end]
    };
    marks.flat_map(forms).flatten().chain(["m[m]m", "n=4 (old) m", "m\\ m"].map(str::to_owned)).collect()
}

struct Project {
    folder: Folder,
}

impl Project {
    /// The first of the files is the design, and the others are its libraries.
    fn new(files: &[String], output: &str) -> Self {
        let folder = Folder::new();
        files[1..].iter().for_each(|name| folder.write(name, "[modules]"));
        let design =
            format!("library = {:?}\ntasks.t = {{ width = 1, height = 1, cycles = 1 }}", &files[1..]);
        folder.write(&files[0], &design);
        let script = format!(
            "echo >> runs; $FPGA_SCHED compile '{}' --chip 1x1 -o '{output}' --depfile o.d",
            files[0]
        );
        folder.write(COMMAND, &script);
        folder.write("runs", "");
        Self { folder }
    }

    /// Whether `tool` ran the compiler.
    fn compiles(&self, tool: &str) -> bool {
        let before = self.folder.read("runs");
        let ran = self.folder.shell(&format!("unset MAKELEVEL; {tool}")).exits(0);
        assert_eq!(ran.errors, "");
        before != self.folder.read("runs")
    }

    /// Checks that `tool` takes the output for stale exactly while one of the `files` is newer.
    fn check(&self, files: &[String], tool: &str, is_stale: &str) {
        assert!(self.compiles(tool) && !self.compiles(tool), "{}", self.folder.read("o.d"));
        for name in files {
            let file = File::options().write(true).open(self.folder.path(name)).unwrap();
            let modified = file.metadata().unwrap().modified().unwrap();
            file.set_modified(SystemTime::now() + Duration::from_secs(60)).unwrap();
            assert_eq!(self.folder.shell(is_stale).code, Some(0), "{name:?} is not seen");
            file.set_modified(modified).unwrap();
        }
    }
}

#[test]
#[ignore = "needs make"]
fn make_follows_every_path() {
    let files = [vec!["n=4.toml".to_owned()], names(REFUSED_BY_BOTH)].concat();
    for (output, files) in [("o.h", &files[..]), ("a=1%.h", &files[..2])] {
        let project = Project::new(files, output);
        let makefile =
            format!("OUT := {output}\nall: $(OUT)\n$(subst %,\\%,$(OUT)):\n\tsh {COMMAND}\n-include o.d");
        project.folder.write("Makefile", &makefile);
        // A built-in rule would compile ` m` from ` m.m` whenever that was written a moment later.
        project.check(files, "make -r", "make -rq; test $? = 1");

        files.iter().for_each(|name| fs::remove_file(project.folder.path(name)).unwrap());
        project.folder.shell("make -n").exits(0).prints(COMMAND);
    }
}

#[test]
#[ignore = "needs ninja"]
fn ninja_follows_every_path_or_it_is_refused() {
    let unreadable = "'\"&*?<>^`";
    let files = [vec!["n=4.toml".to_owned()], names(&format!("{REFUSED_BY_BOTH}{unreadable}"))].concat();
    for deps in ["", "  deps = gcc\n"] {
        let project = Project::new(&files, "a=1%.h");
        let rule = format!("rule r\n  command = sh {COMMAND}\n  depfile = o.d\n{deps}build a=1%.h: r\n");
        project.folder.write("build.ninja", &rule);
        project.check(&files, "ninja", "ninja -n | grep -q compile");
    }
    for mark in unreadable.chars().chain(REFUSED_BY_BOTH.chars()) {
        let project = Project::new(&["d.toml".to_owned(), format!("m{mark}m")], "o.h");
        project
            .folder
            .shell(&format!("unset MAKELEVEL; sh {COMMAND}"))
            .exits(2)
            .complains("a depfile cannot name");
    }
}

#[test]
#[ignore = "needs make"]
fn a_depfile_written_outside_make_has_no_assignment_in_it() {
    let files = ["n=4.toml".to_owned()];
    let project = Project::new(&files, "o.h");
    project
        .folder
        .write("Makefile", &format!("o.h:\n\tMAKELEVEL= sh {COMMAND}\n-include o.d\n$(if $(n),$(error n))"));
    project.check(&files, "make", "make -q; test $? = 1");
}
