RISCV_COMPILE ?= riscv64-unknown-elf-

CFLAGS = -O2 -g -fdebug-prefix-map=$(CURDIR)=. -gno-record-gcc-switches -std=c11 -Wall -Wextra -ffreestanding -fno-ident
LDFLAGS = -nostdlib -Wl,--build-id=none,--nmagic,--no-warn-rwx-segments,-Ttext=0x80000000,--no-relax

histogram.elf: histogram.c start.S Makefile
	$(RISCV_COMPILE)gcc -march=rv32imac_zicsr -mabi=ilp32 $(CFLAGS) $(LDFLAGS) start.S $< -o $@
