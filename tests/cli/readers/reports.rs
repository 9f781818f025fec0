//! What the user is told about synthesis reports.

use crate::support::{Folder, Ran};

const HLS: &str = "<profile>
    <UserAssignments><Part>xcku5p-ffvb676-2-e</Part><TargetClockPeriod>5.00</TargetClockPeriod></UserAssignments>
    <PerformanceEstimates><SummaryOfOverallLatency>
      <Worst-caseLatency>700</Worst-caseLatency><Interval-max>701</Interval-max>
    </SummaryOfOverallLatency></PerformanceEstimates>
    <AreaEstimates><Resources><LUT>90</LUT><FF>60</FF><DSP>0</DSP><BRAM_18K>0</BRAM_18K></Resources></AreaEstimates>
    </profile>";

fn with_black_box(luts: u32) -> String {
    format!(
        "| Site Type | Used |\n| Slice LUTs | {luts} |\n| LUT as Memory | 0 |\n| Slice Registers | 0 |
         | Block RAM Tile | 0 |\n| DSPs | 0 |\n\n8. Black Boxes\n--------------\n
         | Ref Name | Used |\n| cordic_0 | 1 |\n"
    )
}

fn compile(report: &str, design: &str, options: &str) -> Ran {
    let folder = Folder::new();
    folder.write("r", report);
    folder.write("d.toml", design);
    folder.run(&format!("compile d.toml --chip xc7a35t {options}"))
}

#[test]
fn a_black_box_is_never_a_module_of_no_size() {
    let design = "tasks.t = { report = 'r', cycles = 9 }";
    let refused = compile(&with_black_box(0), design, "").exits(2);
    refused.complains("black box `cordic_0`, and are all 0").complains("r:12:").complains("open_run synth_1");
    compile(&with_black_box(40), design, "")
        .exits(0)
        .complains("warning: r: the figures leave out the black box");
    compile(&with_black_box(0), &design.replace("cycles", "luts = 500, cycles"), "").exits(0);

    let unused = "modules.spare.report = 'r'\ntasks.t = { luts = 1, cycles = 9 }";
    assert!(!compile(&with_black_box(0), unused, "").exits(0).errors.contains("black"));
}

#[test]
fn another_family_or_clock_is_noted_where_it_matters() {
    let design = "tasks.t.report = 'r'\n";
    compile(HLS, design, "-v")
        .exits(0)
        .complains("another family (xcku5p-ffvb676-2-e, UltraScale or UltraScale+) than xc7a35t")
        .complains("for 200 MHz, but loads are counted at 100 MHz")
        .complains("read r luts=90 lutram=0 ffs=60 bram18=0 dsp=0 uram=0 cycles=701");
    let same_family = HLS.replace("xcku5p-ffvb676-2-e", "xc7z020-clg400-1");
    for more in ["reconfiguration.clock_mhz = 200", "tasks.t.cycles = 50"] {
        assert!(
            !compile(&same_family, &format!("{design}{more}"), "").exits(0).errors.contains("the report")
        );
    }
}

#[test]
fn modules_take_their_rows_of_one_hierarchical_report() {
    let report = "| Instance | Module | Total LUTs | LUTRAMs | SRLs | FFs | RAMB36 | RAMB18 | DSP Blocks |
                  | top      |  (top) |      90000 |       0 |    0 |  80 |      0 |      0 |          0 |
                  |   u_crc  |    crc |        120 |       0 |    0 |  32 |      0 |      0 |          0 |";
    compile(report, "tasks.t = { report = 'r', cycles = 9 }", "").exits(1);
    compile(report, "tasks.t = { report = 'r', instance = 'u_crc', cycles = 9 }", "").exits(0);
    compile(report, "\ntasks.t = { report = 'r', instance = 'fft', cycles = 9 }", "")
        .exits(2)
        .complains("d.toml:2:");
    compile(report, "tasks.t = { instance = 'u_crc' }", "").exits(2).complains("needs a `report`");
}

#[test]
fn a_checkpoint_does_not_depend_on_reports_or_sources() {
    let folder = Folder::new();
    folder.write("r", HLS);
    folder.write("d.toml", "build.part = 'xc7a35tcpg236-1'\ntasks.t = { report = 'r', sources = 't.v' }");
    for _ in 0..2 {
        folder.run("pareto d.toml --chip xc7a35t --checkpoint kept").exits(0);
    }
}

#[test]
#[ignore = "needs yosys"]
fn what_yosys_writes_for_three_levels_of_counters_is_read() {
    let folder = Folder::new();
    folder.write(
        "c.v",
        "module count(input clk, output reg [31:0] n); always @(posedge clk) n <= n + 1; endmodule
         module pair(input clk, output [63:0] n); count a(clk, n[31:0]), b(clk, n[63:32]); endmodule
         module four(input clk, output [127:0] n); pair a(clk, n[63:0]), b(clk, n[127:64]); endmodule",
    );
    folder.write("d.toml", "tasks.t = { report = 'c.json', cycles = 9 }");
    folder.shell("yosys -q -p 'synth_xilinx -top four; tee -o c.json stat -json' c.v").exits(0);
    folder.run("compile d.toml --chip xc7a35t -v").exits(0).complains("luts=128 lutram=0 ffs=128");
}
