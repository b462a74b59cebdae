ARM_COMPILE ?= arm-none-eabi-
RISCV_COMPILE ?= riscv64-unknown-elf-

CFLAGS = -O2 -g -fdebug-prefix-map=$(CURDIR)=. -gno-record-gcc-switches -std=c11 -Wall -Wextra -ffreestanding -fno-ident
LDFLAGS = -nostdlib -Wl,--build-id=none,--nmagic,--no-warn-rwx-segments

all: host.elf helper.elf

host.elf: host.c start.S chip.h Makefile
	$(ARM_COMPILE)gcc -mcpu=arm926ej-s $(CFLAGS) $(LDFLAGS) -Wl,-Ttext=0x100 start.S $< -o $@

helper.elf: helper.c start.S chip.h Makefile
	$(RISCV_COMPILE)gcc -march=rv32imac_zicsr -mabi=ilp32 $(CFLAGS) $(LDFLAGS) -Wl,-Ttext=0x80000000,--no-relax start.S $< -o $@
