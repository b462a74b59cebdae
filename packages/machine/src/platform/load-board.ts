import { type BoardName, BUILT_IN_BOARDS, isBoardFile, withRam } from "./board.ts";
import type { Board } from "./board-spec.ts";
import type { CoreSpec } from "./platform.ts";

/** Takes a built-in board's name or the path of a board file. What a platform says of the RAM replaces the board's own. */
export async function loadBoard(
  board: string,
  cores: readonly string[],
  ram: Partial<CoreSpec["ram"]> = {},
): Promise<Board> {
  if (!isBoardFile(board)) return BUILT_IN_BOARDS[board as BoardName].build(cores, ram);
  return withRam(await (await import("./read-board.ts")).readBoard(board), ram);
}
