# Synthesizes three accelerators, schedules them, and simulates the generated controller.
# It needs GNU Make 4.3 or later, Yosys, Icarus Verilog and Python 3.

FPGA_SCHED ?= fpga-sched
CHIP       := xc7z010
MODULES    := fir haar crc

REPORTS := $(MODULES:%=build/%.json)
LOADER  := build/fpga_sched_icap_loader.v
# The controller comes first, for its macros.
STATIC  := build/controller.v $(LOADER) rtl/top.v rtl/memory.v
MODELS  := sim/bench.v sim/partition.v sim/icap.v sim/bitstream_source.v

.PHONY: simulate corrupt script bitstreams clean
.DELETE_ON_ERROR:

simulate: build/bench.vvp build/expected.hex
	vvp -n $<

# The same with a damaged bitstream. It is meant to fail.
corrupt: build/bench.vvp build/expected.hex
	vvp -n $< +corrupt

# The script for Vivado, and what Vivado makes of it. See the tutorial for what a board needs besides.
script: build/build.tcl

bitstreams: build/build.tcl
	cd build && vivado -mode batch -source build.tcl

$(REPORTS): build/%.json: rtl/%.v | build/
	yosys -q -p 'read_verilog $<; synth_xilinx -family xc7 -noiopad -top $*; tee -q -o $@ stat -json'

# One run writes all of these, so that they hold the same schedule.
build/controller.v build/build.tcl &: design.toml $(REPORTS) $(LOADER) Makefile
	$(FPGA_SCHED) compile design.toml --chip $(CHIP) --format table --controller build/controller.v \
	    -o build/build.tcl -o build/schedule.json -o build/schedule.html

$(LOADER): | build/
	$(FPGA_SCHED) loader icap > $@

build/bench.vvp: $(STATIC) $(MODULES:%=rtl/%.v) $(MODELS)
	iverilog -o $@ $^

build/expected.hex: sim/reference.py | build/
	python3 $< build

build/:
	mkdir -p $@

clean:
	rm -rf build
