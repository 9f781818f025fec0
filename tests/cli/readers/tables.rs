//! Designs in CSV and JSON.

use serde_json::Value;

use crate::support::Folder;

const TOML: &str = r#"
[tasks]
read = { width = 8, height = 8, cycles = 12000 }
"größe" = { width = 16, height = 8, cycles = 2500, after = "read" }
scale = { width = 16, height = 16, cycles = "1.5ms", after = "read" }
write = { width = 8, height = 8, cycles = 300, after = ["größe", "scale"] }
"#;

fn tasks(folder: &Folder, file: &str) -> Value {
    folder.run(&format!("compile {file} --chip 16x16 --format json")).exits(0).json()["tasks"].take()
}

#[test]
fn a_spreadsheet_reads_like_its_toml_however_it_was_saved() {
    let folder = Folder::new();
    folder.write("d.toml", TOML);
    let expected = tasks(&folder, "d.toml");
    let plain = "name,width,height,cycles,after,notes\nread,8,8,\"12,000\",,from DDR\ngröße,16,8,2500,read,\n\
                 scale,16,16,1.5ms,read,\"slow, for now\"\nwrite,8,8,300,\"größe, scale\",\n";
    let german = "Entwurf 3;;;;\r\n;;;;\r\nTask;Width;Height;Cycles;After\r\nread;8;8;12 000;\r\n\
                  größe;16;8;2500;read\r\nscale;16;16;1,5 ms;read\r\nwrite;8;8;300;größe, scale\r\n;;;;\r\n";
    let tabs = german.replace(';', "\t");
    let utf16: Vec<u8> = format!("\u{feff}{tabs}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows_1252: Vec<u8> = german.chars().map(|c| c as u8).collect();
    let marked = format!("\u{feff}{plain}").into_bytes();
    for (name, bytes) in
        [("a.csv", plain.into()), ("b.CSV", marked), ("c.csv", windows_1252), ("d.txt", utf16)]
    {
        std::fs::write(folder.path(name), bytes).unwrap();
        assert_eq!(tasks(&folder, name), expected, "{name}");
    }
}

#[test]
fn a_cell_that_could_be_misread_is_named() {
    let folder = Folder::new();
    for (rows, words) in [
        ("name;width;height;cycles\na;1;1;1.200\n", "t.csv:2:7"),
        ("name,width,hieght,cycles\na,1,1,1\n", "did you mean `height`"),
        ("name,width,height,cycles\na,1,1,1\na,1,1,2\n", "t.csv:3:1"),
        ("name,width,height,cycles,after\na,1,1,1,\nb,1,1,1,a,c\n", "a column without a heading"),
    ] {
        folder.write("t.csv", rows);
        folder.run("compile t.csv --chip 4x4").exits(2).complains(words);
    }
}

#[test]
fn a_design_takes_its_tasks_from_a_spreadsheet_with_units_and_distances() {
    let folder = Folder::new();
    folder.write("t.csv", "name,uses,cycles,after\na,cpu,3,b@2\nb,cpu,5,a\n");
    folder.write("d.toml", "tasks = 't.csv'\nunits = { cpu = 2 }\n");
    let period =
        |file: &str| folder.run(&format!("compile {file} --chip 1x1 --periodic --format json")).exits(0);
    assert_eq!(period("d.toml").json()["period"], 4);
    assert_eq!(period("t.csv").complains("one of each unit").json()["period"], 8);
}

#[test]
fn without_any_sizes_each_task_takes_one_cell() {
    let folder = Folder::new();
    folder.write("t.csv", "name,cycles,after\na,4,\nb,4,\nc,1,a\n");
    folder.run("compile t.csv --chip 2x1").exits(0).prints("5 cycles").complains("each task takes one cell");
    folder.write("t.csv", "name,cycles,width,height\na,4,1,1\nb,4,,\n");
    folder.run("compile t.csv --chip 2x1").exits(2).complains("task `b` has no size");
}

#[test]
fn json_reads_like_toml_also_from_standard_input() {
    let folder = Folder::new();
    folder.write("d.toml", TOML);
    let json = r#"{"tasks": {
        "read": {"width": 8, "height": 8, "cycles": 12000.0, "after": null},
        "gr\u00f6\u00dfe": {"width": 16, "height": 8, "cycles": 2500, "after": "read"},
        "scale": {"width": 16, "height": 16, "cycles": "1.5ms", "after": ["read"]},
        "write": {"width": 8, "height": 8, "cycles": 300, "after": ["größe", "scale"]}}}"#;
    folder.write("d.json", json);
    let expected = tasks(&folder, "d.toml");
    assert_eq!(tasks(&folder, "d.json"), expected);
    let piped = folder.shell("\"$FPGA_SCHED\" compile - --chip 16x16 --format json < d.json");
    assert_eq!(piped.exits(0).json()["tasks"], expected);
    folder.write("d.json", &json.replace("[\"read\"]", "[\"raed\"]"));
    folder.run("compile d.json --chip 16x16").exits(2).complains("d.json:4").complains("did you mean `read`");
}

#[test]
fn the_schema_is_json_that_describes_a_task() {
    let schema = Folder::new().run("schema").exits(0).json();
    assert!(schema["definitions"]["task"]["properties"]["after"].is_object());
}
