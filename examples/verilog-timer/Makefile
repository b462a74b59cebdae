RISCV_COMPILE ?= riscv64-unknown-elf-

CFLAGS = -march=rv32imac_zicsr -mabi=ilp32 -O2 -std=c11 -Wall -Wextra -ffreestanding -fno-ident
LDFLAGS = -nostdlib -Wl,-Ttext=0x80000000,--build-id=none,--nmagic,--no-relax,--no-warn-rwx-segments

ticks.elf: ticks.c Makefile
	$(RISCV_COMPILE)gcc $(CFLAGS) $(LDFLAGS) ticks.c -o $@
