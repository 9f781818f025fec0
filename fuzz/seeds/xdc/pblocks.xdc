# A comment
create_clock -period 10 [get_ports {clk[0]}]
create_pblock left
add_cells_to_pblock [get_pblocks left] [get_cells -quiet [list {top/lane[0].rp}]]
resize_pblock [get_pblocks left] -add {SLICE_X2Y0:SLICE_X11Y49 DSP48_X0Y0:DSP48_X0Y19}
resize_pblock left \
    -add "RAMB18_X0Y0:RAMB18_X0Y19"
set_property SNAPPING_MODE ON [get_pblocks left]
set_property HD.RECONFIGURABLE true [get_cells {top/lane[0].rp}]
create_pblock right; resize_pblock right -add CLOCKREGION_X1Y1:CLOCKREGION_X1Y1
