# Builds $(OUT)/NAME.elf from NAME.c, as one image for any number of cores. A rule `NAME.elf: other.c` adds sources.
RUNTIME := $(dir $(lastword $(MAKEFILE_LIST)))
ARCH ?= riscv
OUT ?= .
# The heap ends here. The board `virt` keeps its device tree in the last 2 MiB of its 128.
MEMORY_SIZE ?= 120M

ifeq ($(ARCH),arm)
# An atomic store must be a call too, so that it cannot come between the read and the write of another core's update.
CC = arm-none-eabi-gcc -mcpu=arm926ej-s -fno-inline-atomics
MEMORY_BASE ?= 0
else ifeq ($(ARCH),riscv)
CC = riscv64-unknown-elf-gcc -march=rv32imac -misa-spec=2.2 -mabi=ilp32 -mcmodel=medany
MEMORY_BASE ?= 0x80000000
else
$(error ARCH must be riscv or arm, not "$(ARCH)")
endif

CFLAGS ?= -O2 -g -Wall -Wextra
COMPILE = $(CC) --specs=picolibc.specs $(CFLAGS) -I$(RUNTIME) -include $(RUNTIME)prelude.h
LINK = --oslib=semihost -nostartfiles -T $(RUNTIME)smp.ld -Wl,--no-warn-rwx-segments \
	-Wl,--defsym=MEMORY_BASE=$(MEMORY_BASE),--defsym=MEMORY_SIZE=$(MEMORY_SIZE) \
	-Wl,--wrap=vfprintf,--wrap=puts,--wrap=fputs,--wrap=fwrite
# The runtime's objects go here. A change of these settings makes them, and so every image, out of date.
BUILD = $(OUT)/.built-for-$(ARCH)-$(MEMORY_BASE)-$(MEMORY_SIZE)
OBJECTS = $(patsubst %,$(BUILD)/%.o,$(ARCH).S threads.c sync.c waits.c clock.c libc.c console.c files.c atomics.c)

.DEFAULT_GOAL = all

$(OUT)/%.elf: %.c $(wildcard *.h) $(RUNTIME)smp.ld $(OBJECTS)
	$(COMPILE) $(LINK) $(OBJECTS) $(filter %.c,$^) -lm -o $@

$(OBJECTS): $(BUILD)/%.o: $(RUNTIME)% $(wildcard $(RUNTIME)*.h) $(RUNTIME)smp.mk | $(BUILD)
	$(COMPILE) -c $< -o $@

$(BUILD):
	@rm -rf $(OUT)/.built-for-* && mkdir -p $@
