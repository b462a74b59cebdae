// The command lines that build RISC-V guests, and run them on QEMU.

export const RISCV_GCC = "riscv64-unknown-elf-gcc";

const MEMORY = "__flash=0x80000000 __flash_size=0x200000 __ram=0x80200000 __ram_size=0xe00000 __stack_size=0x100000";
const PICOLIBC = [
  "-mabi=ilp32",
  "--specs=picolibc.specs",
  ...MEMORY.split(" ").map((symbol) => `-Wl,--defsym=${symbol}`),
];

/** For picolibc on the board `virt`, with semihosting. */
export const SEMIHOSTED: readonly string[] = [...PICOLIBC, "--oslib=semihost", "--crt0=semihost"];

/** The same with no semihosting, for a program that is linked with tools/guests/virt-console.c. Its library has no atomics. */
export function onConsole(repeats: number): string[] {
  return ["-march=rv32imc", ...PICOLIBC, "--crt0=hosted", "-Wl,--wrap=main", `-DREPEATS=${repeats}`];
}

/** QEMU's hart, less what `rv32imac` lacks. */
export const LIKE_RV32IMAC =
  "rv32,f=false,d=false,s=false,h=false,mmu=false,zbc=false,sstc=false,debug=false,pmu-num=0";

/** `args` go to picolibc, which makes up the program's name itself. */
export function qemuVirtFlags(image: string, args: readonly string[]): string[] {
  const semihosting = [
    "enable=on",
    "target=native",
    "chardev=console",
    ...(args.length > 0 ? args : [""]).map((arg) => `arg=${arg}`),
  ];
  const machine =
    "-M virt -bios none -nodefaults -display none -no-reboot -chardev stdio,id=console,mux=on -serial chardev:console";
  return [...machine.split(" "), "-semihosting-config", semihosting.join(","), "-kernel", image];
}
