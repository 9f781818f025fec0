//! Results to render. The schedules have everything in them, and are made without the solver so that they
//! never change.

use std::fs;
use std::path::Path;

use fpga_sched::{
    Design, Format, Front, Options, Outcome, ReadOptions, RenderOptions, Schedule, Sweep, pareto,
    parse_design, read_design, read_schedule, render_front, render_schedule, verify,
};
use serde_json::json;

/// Names that are syntax in some format, or become the same identifier, and show as they are.
pub const AWKWARD: &[&str] = &[
    "</script>",
    "<!--<script>",
    "<img src=x onerror=\"document.title='x'\">",
    "]]>&amp;",
    "@@data@@",
    "__proto__",
    "*/",
    "/*",
    "??/",
    "ends in \\",
    "`include",
    "synthesis translate_off",
    "%s%n",
    "=1+1",
    "'=1+1",
    "@sum",
    "a,\"b",
    "module",
    "int",
    "1",
    "a b",
    "a_b",
    "A_B",
    "a_b_2",
    "größe",
    "grüße",
    "乘法",
];

/// Names with characters that do not show, and how they are shown.
pub const HIDDEN: &[(&str, &str)] = &[
    ("\u{1b}[2J", r#""\u{1b}[2J""#),
    ("\u{9b}31m", r#""\u{9b}31m""#),
    ("two\nlines", r#""two\nlines""#),
    ("nul\0", r#""nul\0""#),
    ("\u{202e}back", r#""\u{202e}back""#),
    ("a b ", r#""a b ""#),
];

pub struct Sample {
    pub design: Design,
    pub schedule: Schedule,
    /// Each task's name as people should see it.
    pub shown: Vec<String>,
}

impl Sample {
    /// Every awkward and hidden name, for tasks and for modules. All times are multiples of `unit`.
    pub fn hostile(unit: i64) -> Self {
        let names = AWKWARD.iter().map(|&name| (name, name)).chain(HIDDEN.iter().copied());
        let (names, shown): (Vec<_>, Vec<_>) = names.map(|(a, b)| (a.to_owned(), b.to_owned())).unzip();
        Self { shown, ..Self::chain("1 */ </title>", &names, unit) }
    }

    /// The tasks `t0`, `t1`, ….
    pub fn plain(tasks: usize) -> Self {
        Self::chain("plain", &(0..tasks).map(|index| format!("t{index}")).collect::<Vec<_>>(), 1)
    }

    /// A chain of tasks that take turns on two regions. Four in a row have the same module, so that two are
    /// loaded and two reuse. The last one takes no cycles.
    fn chain(title: &str, names: &[String], unit: i64) -> Self {
        let quoted = |text: &str| json!(text).to_string();
        let mut toml = format!("name = {}\n{RULES}", quoted(title));
        let mut tasks = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let (module, start) = (&names[index / 4 * 4], (2 + 3 * index as i64) * unit);
            let after = json!(names[index.saturating_sub(1)..index]);
            toml += &format!("[tasks.{}]\nafter = {after}\n", quoted(name));
            if index + 1 == names.len() {
                toml += "cycles = 0\n";
                tasks.push(json!({"name": name, "x": 0, "y": 0, "width": 0, "height": 0, "start": start, "end": start}));
                break;
            }
            toml += &format!("module = {}\n", quoted(module));
            if index % 4 == 0 {
                let times = format!("cycles = {}\nreconfig_cycles = {unit}", 3 * unit);
                toml += &format!(
                    "[modules.{}]\nwidth = 4\nheight = 4\noutput_bytes = 16\n{times}\n",
                    quoted(module)
                );
            }
            let reused = index % 4 >= 2;
            let [load, load_end] = if reused { [start; 2] } else { [start - 2 * unit, start - unit] };
            tasks.push(json!({
                "name": name, "module": module, "region": (["left", "right"][index % 2]), "reused": reused,
                "x": 4 * (index % 2), "y": 0, "width": 4, "height": 4, "address": 16 * (index % 2),
                "load": load, "load_end": load_end, "start": start, "end": start + 3 * unit,
            }));
        }
        let region = |name: &str, x: i64| {
            let here = tasks.iter().filter(|task| task["region"] == name && task["reused"] == false);
            let modules: Vec<_> = here.map(|task| &task["module"]).collect();
            json!({"name": name, "x": x, "y": 0, "width": 4, "height": 4, "modules": modules})
        };
        let schedule = json!({
            "design": title, "chip": {"width": 8, "height": 5}, "peak_memory": (names.len() > 1).then_some(32),
            "regions": [region("left", 0), region("right", 4)], "tasks": tasks,
        });
        let design = parse_design(&toml, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}"));
        let schedule = read_json(&schedule.to_string());
        assert_eq!(verify(&design, &schedule), []);
        Self { design, schedule, shown: names.to_vec() }
    }

    pub fn render(&self, format: Format) -> String {
        render_schedule(&self.design, &self.schedule, format, &RenderOptions::default()).unwrap()
    }
}

const RULES: &str = r#"reconfiguration = { ports = 1, prefetch = true, reuse = true, regions = "fixed" }
reserved = [{ x = 0, y = 4, width = 8, height = 1 }]
"#;

pub fn read_json(text: &str) -> Schedule {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    read_schedule(file.path(), None).unwrap_or_else(|error| panic!("{error}"))
}

/// The front of `designs/de.toml` after an `edit`, beside its front without the order.
pub fn de_front(format: Format, edit: impl FnOnce(&mut Front)) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("designs/de.toml");
    let design = read_design(&path, &ReadOptions::default()).unwrap();
    let front_of = |design: &Design| match pareto(design, &Sweep::default(), &Options::default()).unwrap() {
        Outcome::Found(front) => front,
        other => panic!("{other:?}"),
    };
    let mut front = front_of(&design);
    edit(&mut front);
    let mut options = RenderOptions::default();
    options.unordered_front = Some(front_of(&design.clone().without_order()));
    render_front(&design, &front, format, &options).unwrap()
}
