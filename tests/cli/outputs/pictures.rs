//! The SVG of a schedule and of a front.

use fpga_sched::Format;
use roxmltree::{Document, Node};

use super::sample::{Sample, de_front};
use crate::support::Folder;

fn with_class<'a>(root: Node<'a, 'a>, class: &str) -> Vec<Node<'a, 'a>> {
    let has_class =
        |node: &Node| node.attribute("class").is_some_and(|all| all.split(' ').any(|one| one == class));
    root.descendants().filter(has_class).collect()
}

fn texts<'a>(root: Node<'a, 'a>, tag: &str) -> Vec<&'a str> {
    root.descendants().filter(|node| node.has_tag_name(tag)).filter_map(|node| node.text()).collect()
}

#[test]
fn names_are_text_and_never_elements() {
    let sample = Sample::hostile(1);
    let svg = sample.render(Format::Svg);
    let document = Document::parse(&svg).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("script") || node.has_tag_name("img")));
    let tooltips = texts(document.root(), "title");
    for name in &sample.shown {
        assert!(tooltips.iter().any(|tooltip| tooltip.starts_with(name)), "{name}");
    }
}

#[test]
fn each_change_has_a_floorplan_of_the_tasks_on_the_chip() {
    let svg = Sample::plain(4).render(Format::Svg);
    let document = Document::parse(&svg).unwrap();
    let describe = |&plan: &Node| {
        let phases = ["loading", "waiting"].into_iter().filter(|class| !with_class(plan, class).is_empty());
        [texts(plan, "text")[0]]
            .into_iter()
            .chain(texts(plan, "title"))
            .chain(phases)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let plans: Vec<String> = with_class(document.root(), "floorplan").iter().map(describe).collect();
    let expected = [
        "cycle 0 t0 loading",
        "cycle 1 t0 waiting",
        "cycle 2 t0",
        "cycle 3 t0 t1 loading",
        "cycle 4 t0 t1 waiting",
        "cycle 5 t1",
        "cycle 8 t2",
    ];
    assert_eq!(plans, expected);
    let labels = texts(document.root(), "text");
    assert!(
        ["port", "left", "right", "reserved", "critical chain"].iter().all(|label| labels.contains(label))
    );
}

#[test]
fn a_long_schedule_says_that_floorplans_are_left_out() {
    let svg = Sample::plain(300).render(Format::Svg);
    let document = Document::parse(&svg).unwrap();
    let shown = with_class(document.root(), "floorplan").len();
    assert!(svg.contains(&format!("Floorplans of {shown} of the 599 changes")));
}

#[test]
fn a_device_shows_its_columns() {
    let folder = Folder::new();
    folder.write("d.toml", "[tasks]\na = { luts = 500, cycles = 1000 }");
    let svg = folder.run("compile d.toml --chip xc7z010 --format svg").exits(0).out;
    let document = Document::parse(&svg).unwrap();
    let chip = document.descendants().find(|node| node.attribute("id") == Some("chip")).unwrap();
    assert_eq!(["clock-region", "region"].map(|class| with_class(chip, class).len()), [2, 1]);
    assert!(["bram", "dsp", "static"].iter().all(|class| !with_class(chip, class).is_empty()));
}

#[test]
fn schedules_of_no_cycles_are_drawn() {
    let svg = Sample::plain(1).render(Format::Svg);
    assert!(Document::parse(&svg).is_ok() && !svg.contains("NaN"));
}

#[test]
fn a_front_is_a_staircase_beside_the_unordered_one() {
    let svg = de_front(Format::Svg, |front| front.points[1].proven = false);
    let document = Document::parse(&svg).unwrap();
    let points = with_class(document.root(), "point");
    let count = |class| points.iter().filter(|&&point| !with_class(point, class).is_empty()).count();
    assert_eq!([count("ordered"), count("unordered"), count("unproven")], [3, 4, 1]);
    let labels = texts(document.root(), "text");
    assert!(labels.contains(&"32x32: 6") && labels.contains(&"48x48: 2"), "{labels:?}");
}
