/* The twin of host.ts, on Unicorn. The two take the same arguments and print the same. */
#include <elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unicorn/unicorn.h>

enum { FLASH_SIZE = 0x200000, CONSOLE = 0x10000000, FINISHER = 0x100000, PACKET_BYTES = 64 };

#define CHECK(call)                                            \
  do {                                                         \
    uc_err error = (call);                                     \
    if (error != UC_ERR_OK) {                                  \
      fprintf(stderr, "%s: %s\n", #call, uc_strerror(error));  \
      exit(1);                                                 \
    }                                                          \
  } while (0)

static uint8_t edges[1 << 16];
static uint32_t previous;

static void on_block(uc_engine *uc, uint64_t address, uint32_t size, void *data) {
  uint32_t here = (uint32_t)address >> 1 & 0xffff;
  edges[here ^ previous]++;
  previous = here >> 1;
}

static void on_console(uc_engine *uc, uint64_t offset, unsigned size, uint64_t value, void *data) {
  putchar((int)value);
}

static void on_finisher(uc_engine *uc, uint64_t offset, unsigned size, uint64_t value, void *data) {
  printf("finished %x\n", (unsigned)value);
  uc_emu_stop(uc);
}

static uint32_t load(uc_engine *uc, const char *path) {
  static uint8_t file[1 << 23];
  FILE *stream = fopen(path, "rb");
  if (stream == NULL || fread(file, 1, sizeof file, stream) == 0) exit(1);
  const Elf32_Ehdr *header = (const Elf32_Ehdr *)file;
  const Elf32_Phdr *segments = (const Elf32_Phdr *)(file + header->e_phoff);
  for (const Elf32_Phdr *each = segments; each < segments + header->e_phnum; each++)
    if (each->p_type == PT_LOAD) CHECK(uc_mem_write(uc, each->p_paddr, file + each->p_offset, each->p_filesz));
  return header->e_entry;
}

static void set(uc_engine *uc, int name, uint32_t value) {
  CHECK(uc_reg_write(uc, name, &value));
}

int main(int argc, char **argv) {
  const char *type = argv[1], *mode = argv[2];
  uint32_t flash = atol(argv[4]), ram = atol(argv[5]), ram_size = atol(argv[6]), count = atol(argv[7]), parse = atol(argv[8]);
  int is_riscv = strcmp(type, "rv32imac") == 0, is_arm9 = strcmp(type, "arm926") == 0;
  uc_engine *uc;
  uc_hook hook;
  CHECK(uc_open(is_riscv ? UC_ARCH_RISCV : UC_ARCH_ARM, is_riscv ? UC_MODE_RISCV32 : is_arm9 ? UC_MODE_ARM : UC_MODE_THUMB, &uc));
  CHECK(uc_ctl_set_cpu_model(uc, is_riscv ? UC_CPU_RISCV32_ANY : is_arm9 ? UC_CPU_ARM_926 : UC_CPU_ARM_CORTEX_M3));
  CHECK(uc_mem_map(uc, flash, FLASH_SIZE, UC_PROT_READ | UC_PROT_EXEC));
  CHECK(uc_mem_map(uc, ram, ram_size, UC_PROT_READ | UC_PROT_WRITE));
  CHECK(uc_mmio_map(uc, CONSOLE, 0x1000, NULL, NULL, on_console, NULL));
  CHECK(uc_mmio_map(uc, FINISHER, 0x1000, NULL, NULL, on_finisher, NULL));
  uint32_t entry = load(uc, argv[3]);
  set(uc, is_riscv ? UC_RISCV_REG_SP : UC_ARM_REG_SP, ram + ram_size);
  int has_block_hook = strstr("blocks trace fuzz", mode) != NULL;
  if (has_block_hook) CHECK(uc_hook_add(uc, &hook, UC_HOOK_BLOCK, on_block, NULL, 1, 0));
  if (strstr("plain blocks trace", mode) != NULL) {
    CHECK(uc_emu_start(uc, entry, flash + FLASH_SIZE - 4, 0, 0));
    return 0;
  }

  /* Unicorn 2.0 saves no memory, so a harness copies the RAM itself. */
  uint8_t *copy = malloc(ram_size), packet[PACKET_BYTES];
  uc_context *context;
  CHECK(uc_context_alloc(uc, &context));
  CHECK(uc_context_save(uc, context));
  CHECK(uc_mem_read(uc, ram, copy, ram_size));
  uint32_t random = 1, sum = 0, input = ram + ram_size / 2, end = flash + FLASH_SIZE - 4;
  for (uint32_t run = 0; run < count; run++) {
    for (int i = 0; i < PACKET_BYTES; i++) packet[i] = (random = random * 1664525 + 1013904223) >> 24;
    CHECK(uc_mem_write(uc, input, packet, PACKET_BYTES));
    if (strcmp(mode, "save") == 0) {
      CHECK(uc_context_save(uc, context));
      CHECK(uc_mem_read(uc, ram, copy, ram_size));
      continue;
    }
    if (strcmp(mode, "fuzz") == 0) {
      uint32_t result;
      set(uc, is_riscv ? UC_RISCV_REG_A0 : UC_ARM_REG_R0, input);
      set(uc, is_riscv ? UC_RISCV_REG_A1 : UC_ARM_REG_R1, PACKET_BYTES);
      set(uc, is_riscv ? UC_RISCV_REG_RA : UC_ARM_REG_LR, end | (parse & 1));
      CHECK(uc_emu_start(uc, parse, end, 0, 0));
      CHECK(uc_reg_read(uc, is_riscv ? UC_RISCV_REG_A0 : UC_ARM_REG_R0, &result));
      sum = sum * 31 + result;
    }
    CHECK(uc_context_restore(uc, context));
    CHECK(uc_mem_write(uc, ram, copy, ram_size));
  }
  uint32_t word;
  CHECK(uc_mem_read(uc, input, &word, 4));
  printf("%u %u\n", sum, word);
  return 0;
}
