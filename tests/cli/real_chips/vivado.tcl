# Stand-ins for the Vivado commands in a floorplan, which check it against a device file.
#
#   tclsh vivado.tcl DEVICE.toml FLOORPLAN.xdc
#
# Prints each pblock's name, cell, columns and rows, or fails at the first rule that is broken.

lassign $argv device_file floorplan

# For each kind of site: the letters of its columns, and the sites across a column and up a clock region.
set kinds {SLICE {LM 2 50} DSP48 {D 1 20} RAMB18 {B 1 20} RAMB36 {B 1 10}}
set rows {}
foreach {_ row} [regexp -all -inline -line {^  "(.*)",$} [read [open $device_file]]] {
    set rows [linsert $rows 0 $row]
}

proc holds {kind x y} {
    string match "\[[lindex [dict get $::kinds $kind] 0]\]" [string index [lindex $::rows $y] $x]
}

proc columns_of {kind} {
    set columns {}
    for {set x 0} {$x < [string length [lindex $::rows 0]]} {incr x} {
        for {set y 0} {$y < [llength $::rows]} {incr y} {
            if {[holds $kind $x $y]} { lappend columns $x; break }
        }
    }
    return $columns
}

proc require {condition message} {
    if {![uplevel 1 [list expr $condition]]} { error $message }
}

proc create_pblock {name} {
    require {![info exists ::places($name)]} "pblock $name exists"
    set ::places($name) {}
}

proc get_pblocks {name} {
    require {[info exists ::places($name)]} "no pblock $name"
    return $name
}

proc get_cells {args} { lindex $args end 0 }
proc add_cells_to_pblock {pblock cell} { set ::cells($pblock) $cell }
proc set_property {property value object} { set ::properties($object,$property) $value }

proc resize_pblock {pblock option range} {
    require {$option eq "-add"} "unknown option $option"
    set is_range [regexp {^(\w+)_X(\d+)Y(\d+):\1_X(\d+)Y(\d+)$} $range _ kind x0 y0 x1 y1]
    require {$is_range && $x0 <= $x1 && $y0 <= $y1} "$range is no range"
    lassign [dict get $::kinds $kind] _ across up
    require {$x0 % $across == 0 && ($x1 + 1) % $across == 0} "$range splits a column"
    require {$y0 % $up == 0 && ($y1 + 1) % $up == 0} "$range splits a clock region"
    set columns [columns_of $kind]
    require {$x1 / $across < [llength $columns]} "$range is off the device"
    foreach x [list $x0 $x1] y [list $y0 $y1] {
        require {[holds $kind [lindex $columns [expr {$x / $across}]] [expr {$y / $up}]]} "$range is off the device"
    }
    foreach x [lrange $columns [expr {$x0 / $across}] [expr {$x1 / $across}]] {
        for {set y [expr {$y0 / $up}]} {$y <= $y1 / $up} {incr y} {
            if {![holds $kind $x $y]} continue
            require {![info exists ::owners($kind,$x,$y)]} "$range overlaps another"
            set ::owners($kind,$x,$y) $pblock
            lappend ::places($pblock) [list $x $y]
        }
    }
}

proc check_partition {pblock} {
    set cell $::cells($pblock)
    require {$::properties($cell,HD.RECONFIGURABLE) && $::properties($pblock,RESET_AFTER_RECONFIG)} \
        "$pblock is not reconfigurable"
    foreach axis {0 1} ends {{left right} {bottom top}} {
        set sorted [lsort -integer -index $axis $::places($pblock)]
        lassign [list [lindex $sorted 0 $axis] [lindex $sorted end $axis]] {*}$ends
    }
    # The configuration column has no sites, and goes with its neighbour.
    if {[string index [lindex $::rows $bottom] $left-1] eq "F"} { incr left -1 }
    require {$left % 2 == 0 && $right % 2 == 1} "$pblock splits an interconnect pair"
    for {set x $left} {$x <= $right} {incr x} {
        for {set y $bottom} {$y <= $top} {incr y} {
            require {[regexp {^([LMBDK]|\.*F)} [string range [lindex $::rows $y] $x end]]} "$pblock covers static logic"
            foreach kind [dict keys $::kinds] {
                set is_listed [expr {[array get ::owners $kind,$x,$y] eq [list $kind,$x,$y $pblock]}]
                require {$is_listed == [holds $kind $x $y]} "$pblock lacks $kind sites"
            }
        }
    }
    puts "$pblock $cell $left-$right $bottom-$top"
}

source $floorplan
foreach pblock [lsort [array names places]] { check_partition $pblock }
