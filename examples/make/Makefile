# Builds a C header and a Verilog sequencer from a design.
#
#   make                       # with fpga-sched on the PATH
#   make CHIP=96x64 FLAGS='--time-limit 10 --require-optimal'
#
# It needs GNU Make 4.3 or later, for the rule with two targets.

FPGA_SCHED ?= fpga-sched
DESIGN     ?= ../../designs/codec.toml
CHIP       ?= 64x64
FLAGS      ?=
BUILD      ?= build

STEM    := $(BUILD)/$(basename $(notdir $(DESIGN)))
COMPILE := $(FPGA_SCHED) compile $(DESIGN) --chip $(CHIP) $(FLAGS)

.PHONY: all clean always
all: $(STEM).h $(STEM).v

# One run writes both files, so they always hold the same schedule. If there is no schedule, it leaves them
# as they were and make stops. The depfile names the libraries and whatever else the design reads.
$(STEM).h $(STEM).v &: $(DESIGN) $(STEM).command
	$(COMPILE) -o $(STEM).h -o $(STEM).v --depfile $(STEM).d

-include $(STEM).d

# This file changes only when the command does, so that another chip or flag rebuilds too.
$(STEM).command: always
	@mkdir -p $(BUILD)
	@echo '$(COMPILE)' | cmp -s - $@ || echo '$(COMPILE)' > $@

clean:
	rm -f $(STEM).h $(STEM).v $(STEM).d $(STEM).command
