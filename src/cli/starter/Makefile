# Schedules design.toml. Open build/schedule.html to see the result.

FPGA_SCHED ?= fpga-sched
CHIP       := 32x17
OUTPUTS    := build/schedule.json build/schedule.html build/schedule.h build/schedule.v

.PHONY: all clean
all: $(OUTPUTS)

# A pattern rule makes all its targets in one run. The depfile adds whatever else the design reads.
build/%.json build/%.html build/%.h build/%.v: design.toml Makefile
	@mkdir -p build
	$(FPGA_SCHED) compile design.toml --chip $(CHIP) $(addprefix -o ,$(OUTPUTS)) --depfile build/schedule.d

-include build/schedule.d

clean:
	rm -f $(OUTPUTS) build/schedule.d
