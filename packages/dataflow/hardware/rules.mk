# The targets of a generated design. The Makefile before this says what is in the system.
#
#   make sim        runs it, with SIMULATOR=verilator or icarus, and USE_CASE=NAME,NAME
#   make firmware   builds only the firmware, for: tandemsim run platform.yaml
#   make lint       has Verilator check the design
#   make synth      has Yosys map it to an iCE40, and says what it takes
#   make bitstream  places and routes it for DEVICE and pins.pcf, as build/board.bin
#
# All but `firmware` need PICORV32=FILE, the path of picorv32.v.

# Verilator cannot build in a folder whose path has a space.
SIMULATOR ?= $(if $(word 2,$(CURDIR)),icarus,$(if $(shell command -v verilator),verilator,icarus))
DEVICE ?= --hx8k --package ct256
CROSS_COMPILE ?= riscv64-unknown-elf-
CC = $(CROSS_COMPILE)gcc
ARCHITECTURE = -march=rv32i -mabi=ilp32
CFLAGS = $(ARCHITECTURE) -Os -flto -std=c11 -Wall -Wextra -ffreestanding
LINK = $(CC) $(CFLAGS) -nostdlib -T link.ld -Wl,--gc-sections,--nmagic,--no-warn-rwx-segments,--defsym=ram_bytes=$(RAM_$(basename $@)) \
  $(filter %.c %.o %.S,$^) -lgcc -o $@

CORES = $(PROCESSORS) monitor
DESIGN = build/picorv32.v node.v fifo_link.v peripherals.v system.v
RUNTIME = start.S host.c build/arithmetic.o link.ld $(wildcard *.h)

firmware: $(CORES:=.elf) $(CORES:=.hex)

$(PROCESSORS:=.elf): %.elf: %.c processor.c arbiter.c $(RUNTIME) system.v
	$(LINK)

monitor.elf: private ARCHITECTURE = -march=rv32ic -mabi=ilp32
monitor.elf: use_case.c monitor.c period.c result.c $(RUNTIME) system.v
	$(LINK)

# The compiler adds its calls of these only after it has optimised the whole program, so they stay out of that.
build/arithmetic.o: arithmetic.c | build
	$(CC) $(CFLAGS) -fno-lto -ffunction-sections -c $< -o $@

%.hex: %.elf | build
	$(CROSS_COMPILE)objcopy -O binary --pad-to $(RAM_$*) $< build/$*.bin
	od -An -v -tx4 build/$*.bin | tr -s ' ' '\n' | grep . > $@

build:
	mkdir -p build

# A copy, which changes only when the source does.
export PICORV32
build/picorv32.v: FORCE | build
	@test -f "$$PICORV32" || { echo "There is no $$PICORV32. Say where PicoRV32's source is, as in: make $(MAKECMDGOALS) PICORV32=path/to/picorv32.v" >&2; exit 1; }
	@cmp -s "$$PICORV32" $@ || cp "$$PICORV32" $@

# A switch for each line of applications.txt that USE_CASE names.
export USE_CASE
SWITCH_SETTING = awk -v usual=$(USUAL_SWITCHES) ' \
  { bit[$$0] = 2 ^ (NR - 1) } \
  END { \
    for (left = split(ENVIRON["USE_CASE"], names, ","); left > 0; left--) { \
      if (!(names[left] in bit)) { print "There is no application " names[left] "; see applications.txt" > "/dev/stderr"; exit 1 } \
      if (!seen[names[left]]++) sum += bit[names[left]] \
    } \
    print sum ? sum : usual \
  }' applications.txt

RUN_verilator = build/verilator/Vtestbench
RUN_icarus = vvp -N build/testbench.vvp

sim: firmware $(lastword $(RUN_$(SIMULATOR)))
	$(if $(RUN_$(SIMULATOR)),,$(error SIMULATOR must be verilator or icarus))
	@switches=$$($(SWITCH_SETTING)) && $(RUN_$(SIMULATOR)) +switches=$$switches

build/verilator/Vtestbench: $(DESIGN) testbench.v testbench.cpp picorv32.vlt
	MAKEFLAGS= verilator --cc --exe --build -j 0 -O3 --x-assign fast --x-initial fast -CFLAGS -DVL_USER_FINISH -MAKEFLAGS "OPT_FAST=-O2 OPT_GLOBAL=-O0" \
	  --Mdir build/verilator --top-module testbench -GSWITCHES=$(SWITCHES) picorv32.vlt $(DESIGN) testbench.v ../../testbench.cpp > build/verilator.log

build/testbench.vvp: $(DESIGN) testbench.v
	iverilog -o $@ -s testbench -Ptestbench.SWITCHES=$(SWITCHES) $^

lint: $(DESIGN)
	verilator --lint-only -Wall --top-module board -GSWITCHES=$(SWITCHES) picorv32.vlt $(DESIGN) board.v
	verilator --lint-only -Wall --top-module testbench -GSWITCHES=$(SWITCHES) picorv32.vlt $(DESIGN) testbench.v

# Synthesis sees random firmware, which icebram replaces in the routed design. So new firmware needs no new synthesis.
build/seeds/%.hex: system.v
	@mkdir -p build/seeds
	awk -v seed=$$(echo $* | cksum | cut -c1-8) 'BEGIN { srand(seed); for (at = 0; at < $(RAM_$*); at += 4) printf "%04x%04x\n", 65536 * rand(), 65536 * rand() }' > $@

build/board.json: $(DESIGN) board.v $(CORES:%=build/seeds/%.hex)
	cd build/seeds && yosys -q -l ../yosys.log -p 'read_verilog -defer $(addprefix ../../,$(DESIGN) board.v)' \
	  -p 'chparam -set SWITCHES $(SWITCHES) board; synth_ice40 -no-rw-check -top board -json ../board.json; tee -q -o ../cells.txt stat'

synth: build/board.json
	@awk '/SB_LUT4/ { luts += $$2 } /SB_DFF/ { flops += $$2 } /SB_RAM40/ { blocks += $$2 } \
	  END { printf "LUTs        %d\nflip-flops  %d\nRAM blocks  %d\n", luts, flops, blocks }' build/cells.txt

build/routed.asc: build/board.json pins.pcf
	nextpnr-ice40 $(DEVICE) --freq 12 --json $< --pcf pins.pcf --asc $@ --quiet --log build/nextpnr.log

build/board.bin: build/routed.asc $(CORES:=.hex)
	cp $< build/board.asc
	for core in $(CORES); do icebram build/seeds/$$core.hex $$core.hex < build/board.asc > build/next.asc && mv build/next.asc build/board.asc || exit 1; done
	icepack build/board.asc $@

bitstream: build/board.bin
	@grep 'Max frequency' build/nextpnr.log | tail -n 1
	@echo "The bitstream is build/board.bin. No board has run this design."

clean:
	rm -rf build $(CORES:=.elf) $(CORES:=.hex)

FORCE:
.PHONY: firmware sim lint synth bitstream clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:
