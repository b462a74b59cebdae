# `make` rebuilds the ARM shadows, which come ready to run. `make quantiser.vvp` compiles the Verilog one.
PROGRAM = rgb2yuv.elf dct.elf quant.elf vle.elf
SOURCES = shadows/stages.c dct.c

.PHONY: all
all: $(PROGRAM)

# `tandemsim init` copies the header and the runtime into this folder. In Tandemsim's repository they are elsewhere.
HEADER = $(firstword $(wildcard tandemsim_shadow.h) ../../packages/sesame/include/tandemsim_shadow.h)
include $(firstword $(wildcard runtime.mk) ../runtime/runtime.mk)

# Each shadow keeps only its own stage.
CFLAGS += -I$(dir $(HEADER)) -ffunction-sections
LDFLAGS += -Wl,--gc-sections

$(PROGRAM): %.elf: shadows/%.c shadows/stages.h $(HEADER)

quantiser.vvp: verilog/quantiser.v verilog/bench.v
	iverilog -Wall -o $@ $^
