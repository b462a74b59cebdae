import { Assembler, Type } from "./assembler.ts";

/** Indices into every module's type section. */
export const enum Signature {
  /** (key, depth, counter) to (next key, counter). */
  Region,
  /** (key, budget) to nothing. */
  Run,
  /** Two numbers to one, such as those of the helper. */
  Pair,
}

/** Constants of an instance, for code with relative addresses: where its core lies, and its first function's slot. */
export const enum Global {
  Core,
  Slot,
}

const enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Export = 7,
  Code = 10,
}

export type HelperFunction = (kind: number, argument: number) => number;

/** The index of the one imported function. The module's own follow it. */
export const HELPER = 0;

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const REGION_TYPE = [FUNCTION_TYPE, 3, Type.I32, Type.I32, Type.I64, 2, Type.I32, Type.I64];
const RUN_TYPE = [FUNCTION_TYPE, 2, Type.I32, Type.I32, 0];
const PAIR_TYPE = [FUNCTION_TYPE, 2, Type.I32, Type.I32, 1, Type.I32];
const IMPORT_HELPER = [0x00, Signature.Pair];
const IMPORT_TABLE = [0x01, 0x70, 0x00, 0];
const IMPORT_SHARED_MEMORY = [0x02, 0x03];
const IMPORT_CONSTANT = [0x03, Type.I32, 0];
const FUNCTION_NAMES = 1;
const MAX_PAGES = 0x10000;

function ascii(text: string): number[] {
  return Array.from(text, (character) => character.charCodeAt(0));
}

/** Collects function bodies into a module that imports a memory, a table, a helper and `Global`s. */
export class ModuleBuilder {
  private readonly bodies = new Assembler();
  private readonly section = new Assembler();
  private readonly output = new Assembler();
  private functions: { signature: Signature; name: string; unlikelyBranches: readonly number[] }[] = [];

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly helper: HelperFunction,
    private readonly origin = 0,
  ) {}

  /** `body` starts with its locals and ends with `end`. Profilers show the name. */
  add(signature: Signature, name: string, body: Uint8Array, unlikelyBranches: readonly number[] = []): void {
    this.functions.push({ signature, name, unlikelyBranches });
    this.bodies.sized(body);
  }

  /** Compiles the functions added so far. */
  compile(): WebAssembly.Module {
    const { functions, section, memory } = this;
    this.output.reset().append(HEADER);
    section.reset().unsigned(3).append(REGION_TYPE).append(RUN_TYPE).append(PAIR_TYPE);
    this.endSection(Section.Type);

    section.unsigned(5).sized(ascii("core")).sized(ascii("helper")).append(IMPORT_HELPER);
    section.sized(ascii("core")).sized(ascii("origin")).append(IMPORT_CONSTANT);
    section.sized(ascii("core")).sized(ascii("slot")).append(IMPORT_CONSTANT);
    section.sized(ascii("core")).sized(ascii("table")).append(IMPORT_TABLE);
    section.sized(ascii("core")).sized(ascii("memory")).append(IMPORT_SHARED_MEMORY);
    // With the true size as the minimum, V8 proves accesses at constant addresses safe.
    section.unsigned(memory.buffer.byteLength / 0x10000).unsigned(MAX_PAGES);
    this.endSection(Section.Import);

    section.unsigned(functions.length);
    for (const { signature } of functions) section.unsigned(signature);
    this.endSection(Section.Function);

    section.unsigned(functions.length);
    for (const index of functions.keys())
      section
        .sized(ascii(String(index)))
        .op(0)
        .unsigned(index + 1);
    this.endSection(Section.Export);

    // With these V8 moves exits out of line, and spills registers there. An engine that knows no hints passes them over.
    section.sized(ascii("metadata.code.branch_hint")).unsigned(functions.length);
    for (const [index, { unlikelyBranches }] of functions.entries()) {
      section.unsigned(index + 1).unsigned(unlikelyBranches.length);
      for (const offset of unlikelyBranches) section.unsigned(offset).op(1).op(0);
    }
    this.endSection(Section.Custom);

    section.unsigned(functions.length).append(this.bodies.contents());
    this.endSection(Section.Code);

    const names = this.bodies.reset().unsigned(functions.length);
    for (const [index, { name }] of functions.entries()) names.unsigned(index + 1).sized(ascii(name));
    section.sized(ascii("name")).op(FUNCTION_NAMES).sized(names.contents());
    this.endSection(Section.Custom);

    this.functions = [];
    this.bodies.reset();
    return new WebAssembly.Module(this.output.contents());
  }

  /** Returns a module's functions in order. It may have been compiled on another thread. */
  instantiate(module: WebAssembly.Module, table: WebAssembly.Table, slot = 0): CallableFunction[] {
    const { memory, helper, origin } = this;
    return Object.values(
      new WebAssembly.Instance(module, { core: { table, memory, helper, origin, slot } }).exports,
    ) as CallableFunction[];
  }

  private endSection(id: Section): void {
    this.output.op(id).sized(this.section.contents());
    this.section.reset();
  }
}

/** Compiles one function from two numbers to one, which calls nothing and works on a shared memory. */
export function compileLeaf(
  memory: WebAssembly.Memory,
  name: string,
  code: Assembler,
): (a: number, b: number) => number {
  const builder = new ModuleBuilder(memory, () => 0);
  builder.add(Signature.Pair, name, code.contents(), code.unlikelyBranches);
  const table = new WebAssembly.Table({ element: "anyfunc", initial: 0 });
  return builder.instantiate(builder.compile(), table)[0] as (a: number, b: number) => number;
}
