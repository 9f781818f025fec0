# A comment
create_clock -period 10 [get_ports {clk[0]}]
create_pblock left
add_cells_to_pblock [get_pblocks left] [get_cells -quiet [list {top/lane[0].rp}]]
resize_pblock [get_pblocks left] -add {SLICE_X2Y0:SLICE_X11Y49 DSP48_X0Y0:DSP48_X0Y19}
resize_pblock left \
    -add "RAMB18_X0Y0:RAMB18_X0Y19"
set_property SNAPPING_MODE ON [get_pblocks left]
set_property HD.RECONFIGURABLE true [get_cells {top/lane[0].rp}]
set row 1; set pb [create_pblock right]
resize_pblock $pb -add CLOCKREGION_X1Y${row}:CLOCKREGION_X1Y$row -remove {SLICE_X22Y50:SLICE_X25Y99}
add_cells_to_pblock $pb [get_cells -hierarchical slot[1]]
set_property -dict {RESET_AFTER_RECONFIG true IS_SOFT false} [get_pblocks r*]
