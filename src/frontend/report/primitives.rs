//! What the primitives of a netlist take, in the 7 series and in UltraScale.

use crate::model::{Family, Resources};

/// What one cell takes, if it is a primitive that may stand in a module.
pub(super) fn resources(cell: &str) -> Option<Resources> {
    let none = Resources::default();
    let memory = |luts| Resources { luts, lutram: luts, ..none };
    Some(match cell {
        "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" | "LUT6_2" | "INV" => {
            Resources { luts: 1, ..none }
        }
        "SRL16E" | "SRLC16E" | "SRLC32E" | "CFGLUT5" | "RAM32X1S" | "RAM64X1S" => memory(1),
        "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => memory(2),
        "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => memory(4),
        _ if WIDE_MEMORIES.contains(&cell) => memory(8),
        "FDRE" | "FDSE" | "FDCE" | "FDPE" | "FDRE_1" | "FDSE_1" | "FDCE_1" | "FDPE_1" | "LDCE" | "LDPE" => {
            Resources { ffs: 1, ..none }
        }
        "RAMB18E1" | "FIFO18E1" | "RAMB18E2" | "FIFO18E2" => Resources { bram18: 1, ..none },
        "RAMB36E1" | "FIFO36E1" | "RAMB36E2" | "FIFO36E2" => Resources { bram18: 2, ..none },
        "DSP48E1" | "DSP48E2" => Resources { dsp: 1, ..none },
        "URAM288" | "URAM288_BASE" => Resources { uram: 1, ..none },
        // These come with a slice's LUTs, or are no hardware.
        "CARRY4" | "CARRY8" | "MUXF7" | "MUXF8" | "MUXF9" | "GND" | "VCC" | "$scopeinfo" => none,
        // Yosys puts these on a top module's ports. In a partition they belong to the static design.
        "IBUF" | "OBUF" | "OBUFT" | "IOBUF" | "BUFG" => none,
        _ => return None,
    })
}

/// They fill a slice of eight LUTs.
const WIDE_MEMORIES: [&str; 6] =
    ["RAM32M16", "RAM64M8", "RAM256X1D", "RAM512X1S", "RAM32X16DR8", "RAM64X8SW"];

/// The family that a primitive gives away. Yosys uses `CARRY4` for both.
pub(super) fn family(cell: &str) -> Option<Family> {
    if cell.ends_with("E2")
        || matches!(cell, "CARRY8" | "MUXF9" | "URAM288" | "URAM288_BASE")
        || WIDE_MEMORIES.contains(&cell)
    {
        Some(Family::UltraScale)
    } else {
        cell.ends_with("E1").then_some(Family::Series7)
    }
}

/// Raises the `counted` resources to the room that some primitives need: a slice has one carry chain, and a
/// block RAM tile one FIFO. `count` gives the cells of a type.
pub(super) fn with_room(counted: Resources, count: impl Fn(&str) -> u64) -> Resources {
    let tiles = ["FIFO18E1", "FIFO18E2", "RAMB36E1", "RAMB36E2", "FIFO36E1", "FIFO36E2"].map(&count);
    Resources {
        luts: counted.luts.max(4 * count("CARRY4") + 8 * count("CARRY8")),
        bram18: counted.bram18.max(2 * tiles.iter().sum::<u64>()),
        ..counted
    }
}
