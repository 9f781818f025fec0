//! Designs that come from code or through serde, and not from a file.

use fpga_sched::{
    Chip, Design, DesignBuilder, Footprint, Format, Goal, Outcome, ReadOptions, RenderOptions, Resources,
    Shape, Sweep, Task, compile, parse_design, parse_schedule, read_chip, render_schedule,
};
use serde_json::{Value, json};

use crate::generator::{Family, generate};
use crate::{options, seeds};

fn stored(design: &Design) -> Value {
    serde_json::to_value(design).unwrap()
}

#[test]
fn every_design_that_can_be_read_can_be_deserialized() {
    for seed in seeds(300) {
        let case = generate(seed, Family::of(seed), 1..=6);
        let (design, chip) = case.read();
        let copy: Design =
            serde_json::from_value(stored(&design)).unwrap_or_else(|why| panic!("{why}\n{case}"));
        assert_eq!(copy.tasks(), design.tasks());
        let sweep = Sweep::within(&chip);
        assert_eq!(serde_json::from_value::<Sweep>(json!(sweep)).unwrap(), sweep);
    }
}

fn built() -> DesignBuilder {
    let mut builder = DesignBuilder::new("design");
    let a = builder.add_task(Task::new("a", [Shape::cells(2, 1, 3)]));
    let mut needs = Resources::default();
    needs.luts = 9;
    let mut b = Task::new("b", [Shape::cells(1, 2, 4), Shape::resources(needs, 2)]);
    (b.after, b.release) = (vec![a], Some(5));
    builder.add_task(b);
    builder.ports(2).prefetch(true).reuse(false).fixed_regions(true).max_lut_percent(70);
    builder.clock_mhz(50.0).port_mb_per_s(128.0).load_overhead_cycles(6);
    builder.reserve(0, 0, 1, 1).region("r", 1, 0, 2, 2);
    builder
}

#[test]
fn a_design_that_is_built_in_code_is_the_one_that_is_read() {
    let text = "reserved = [{ x = 0, y = 0, width = 1, height = 1 }]
        regions = [{ name = 'r', x = 1, y = 0, width = 2, height = 2 }]
        [reconfiguration]
        ports = 2\nprefetch = true\nreuse = false\nregions = 'fixed'\nmax_lut_percent = 70
        clock_mhz = 50\nport_mb_per_s = 128\nload_overhead_cycles = 6
        [tasks]
        a = { width = 2, height = 1, cycles = 3 }
        b = { shapes = [{ width = 1, height = 2, cycles = 4 }, { luts = 9, cycles = 2 }], after = 'a', release = 5 }";
    let design = built().build().unwrap();
    assert_eq!(stored(&design), stored(&parse_design(text, &ReadOptions::default()).unwrap()));
    let first = &design.tasks()[design.tasks()[1].after[0].index()];
    assert_eq!(first.shapes[0].footprint, Footprint::Cells { width: 2, height: 1 });

    let outcome = compile(&design, &Goal::Fastest(Chip::grid(3, 2)), &options()).unwrap();
    let Outcome::Found(schedule) = outcome else { panic!("{outcome:?}") };
    assert_eq!(schedule.latency, 9);
    let text = render_schedule(&design, &schedule, Format::Json, &RenderOptions::default()).unwrap();
    assert_eq!(parse_schedule(&text, None).unwrap(), schedule);
}

#[test]
fn a_design_that_no_file_could_hold_is_refused() {
    for (pointer, value, cause) in [
        ("/tasks/0/after", json!([1]), "has a cycle"),
        ("/tasks/0/above", json!([0]), "has a cycle"),
        ("/tasks/0/right_of", json!([7]), "another design"),
        ("/tasks/1/after", json!([0, 0]), "twice"),
        ("/tasks/1/name", json!("a"), "two tasks"),
        ("/tasks/1/name", json!(""), "bytes in a name"),
        ("/tasks/1/release", json!(-1), "`release`"),
        ("/tasks/1/x", json!(i64::MAX), "`x`"),
        ("/tasks/1/output_bytes", json!(u64::MAX), "`output_bytes`"),
        ("/tasks/0/shapes/0/cycles", json!(0), "`cycles`"),
        ("/tasks/0/shapes/0/cycles", json!(1_000_000_000_000_000_i64), "all tasks together"),
        ("/tasks/0/shapes/0/footprint/Cells/width", json!(0), "`width`"),
        ("/tasks/1/shapes/1/footprint/Resources/lutram", json!(10), "`lutram`"),
        ("/reconfiguration/ports", json!(0), "`ports`"),
        ("/reconfiguration/port_mb_per_s", json!(0), "`port_mb_per_s`"),
        ("/reconfiguration/regions", json!("free"), "gives fixed ones"),
        ("/reserved/0/width", json!(2), "overlaps"),
    ] {
        let mut edited = stored(&built().build().unwrap());
        *edited.pointer_mut(pointer).unwrap() = value;
        let error = serde_json::from_value::<Design>(edited).unwrap_err().to_string();
        assert!(error.contains(cause), "{pointer}: {error}");
    }
    assert!(built().ports(0).build().unwrap_err().to_string().contains("`ports`"));

    for (key, value) in [("align", json!(0)), ("rows", json!([])), ("rows", json!([["Logic"], []]))] {
        let mut sweep = json!(Sweep::within(&read_chip("xc7z010").unwrap()));
        sweep["device"][key] = value;
        assert!(serde_json::from_value::<Sweep>(sweep).is_err(), "{key}");
    }
}
