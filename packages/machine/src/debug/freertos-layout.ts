// Where the members of FreeRTOS's structs lie, which depends on its configuration.
import { DebugInfo } from "@tandemsim/dwarf";

/** Offsets and sizes in bytes. */
export interface Layout {
  /** A `List_t`. */
  readonly list: { readonly size: number; readonly end: number };
  /** A `ListItem_t`. */
  readonly item: {
    readonly next: number;
    readonly previous: number;
    readonly owner: number;
    readonly container: number;
  };
  /** A `TCB_t`, which starts with `pxTopOfStack`. There are several if the firmware does not say which it has. */
  readonly tasks: readonly TaskLayout[];
}

export interface TaskLayout {
  readonly stateItem: number;
  readonly eventItem: number;
  readonly priority: number;
  readonly name: number;
  readonly nameSize: number;
  /** `ucNotifyState`, which has a byte for each notification. */
  readonly notifyStates?: { readonly offset: number; readonly size: number };
}

/** `configMAX_TASK_NAME_LEN` may be anything, but a name ends with a zero. */
const LONGEST_NAME = 64;

/** With 32-bit ticks or less, and no integrity checks. A kernel for several cores may have an affinity mask first. */
function defaultLayout(isSmp: boolean): Layout {
  const withStateItemAt = (at: number): TaskLayout => {
    const name = at + (isSmp ? 56 : 48);
    return { stateItem: at, eventItem: at + 20, priority: at + 40, name, nameSize: LONGEST_NAME };
  };
  return {
    list: { size: 20, end: 8 },
    item: { next: 4, previous: 8, owner: 12, container: 16 },
    tasks: (isSmp ? [4, 8] : [4]).map(withStateItemAt),
  };
}

function layoutIn(info: DebugInfo): Layout | undefined {
  const [list, item, task] = ["xLIST", "xLIST_ITEM", "tskTaskControlBlock"].map((name) => info.structLayout(name));
  let isWhole = true;
  /** Some members have had another name in older versions. */
  const offsetOf = (struct: typeof list, ...names: string[]): number => {
    const member = names.map((name) => struct?.members.get(name)).find((each) => each !== undefined);
    isWhole &&= member !== undefined;
    return member?.offset ?? 0;
  };
  const layout: Layout = {
    list: { size: list?.size ?? 0, end: offsetOf(list, "xListEnd") },
    item: {
      next: offsetOf(item, "pxNext"),
      previous: offsetOf(item, "pxPrevious"),
      owner: offsetOf(item, "pvOwner"),
      container: offsetOf(item, "pxContainer", "pvContainer"),
    },
    tasks: [
      {
        stateItem: offsetOf(task, "xStateListItem", "xGenericListItem"),
        eventItem: offsetOf(task, "xEventListItem"),
        priority: offsetOf(task, "uxPriority"),
        name: offsetOf(task, "pcTaskName"),
        nameSize: Math.min(task?.members.get("pcTaskName")?.size ?? 0, LONGEST_NAME),
        notifyStates: task?.members.get("ucNotifyState"),
      },
    ],
  };
  return isWhole && layout.list.size > 0 ? layout : undefined;
}

/** From the debug information in the first of these files that has it, or else the default. */
export function layoutOf(files: readonly Uint8Array[], isSmp: boolean): Layout {
  return files.map((file) => layoutIn(new DebugInfo(file))).find((each) => each !== undefined) ?? defaultLayout(isSmp);
}
