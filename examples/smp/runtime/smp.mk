# Builds $(OUT)/NAME.elf from NAME.c, as one image for any number of cores.
RUNTIME := $(dir $(lastword $(MAKEFILE_LIST)))
MEMORY_SIZE ?= 120M

ifeq ($(ARCH),arm)
CC = arm-none-eabi-gcc -mcpu=arm926ej-s
MEMORY_BASE ?= 0
else
CC = riscv64-unknown-elf-gcc -march=rv32imac -misa-spec=2.2 -mabi=ilp32 -mcmodel=medany
MEMORY_BASE ?= 0x80000000
endif

CFLAGS ?= -O2 -g -Wall -Wextra
SOURCES = $(addprefix $(RUNTIME),$(ARCH).S threads.c sync.c libc.c atomics.c)
LINK = --specs=picolibc.specs --oslib=semihost -nostartfiles -T $(RUNTIME)smp.ld -Wl,--no-warn-rwx-segments \
	-Wl,--defsym=MEMORY_BASE=$(MEMORY_BASE),--defsym=MEMORY_SIZE=$(MEMORY_SIZE)

.DEFAULT_GOAL = all

$(OUT)/%.elf: %.c $(wildcard *.h $(RUNTIME)*)
	$(CC) $(CFLAGS) -I$(RUNTIME) $(LINK) $(SOURCES) $< -lm -o $@
