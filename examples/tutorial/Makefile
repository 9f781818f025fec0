# Synthesizes three accelerators, schedules them, and simulates the generated controller.
# It needs GNU Make, Yosys, Icarus Verilog and Python 3.

FPGA_SCHED ?= fpga-sched
CHIP       := xc7z010
MODULES    := fir haar crc

REPORTS := $(MODULES:%=build/%.json)
LOADER  := build/fpga_sched_icap_loader.v
# The controller comes first, for its macros.
STATIC  := build/controller.v $(LOADER) rtl/top.v rtl/memory.v
MODELS  := sim/bench.v sim/partition.v sim/icap.v sim/bitstream_source.v

.PHONY: simulate corrupt clean
.DELETE_ON_ERROR:

simulate: build/bench.vvp build/expected.hex
	vvp -n $<

# The same with a damaged bitstream. It is meant to fail.
corrupt: build/bench.vvp build/expected.hex
	vvp -n $< +corrupt

$(REPORTS): build/%.json: rtl/%.v | build/
	yosys -q -p 'read_verilog $<; synth_xilinx -family xc7 -noiopad -top $*; tee -q -o $@ stat -json'

build/controller.v: design.toml $(REPORTS) Makefile
	$(FPGA_SCHED) compile design.toml --chip $(CHIP) --controller $@ -o build/schedule.json -o build/schedule.html --format table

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
