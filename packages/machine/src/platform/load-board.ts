import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { findModule, PlatformError, resolvePath } from "@tandemsim/model-file";
import { type BoardName, BUILT_IN_BOARDS, isBoardFile, withRam } from "./board.ts";
import type { Board } from "./board-spec.ts";
import type { CoreSpec } from "./platform.ts";

/**
 * Looks a board up among the packages for a folder, unless it is built in or is a path. Gives what `loadBoard` takes, or
 * undefined if there is no such board. Throws PlatformError.
 */
export function findBoard(board: string, folder: string): string | undefined {
  if (Object.hasOwn(BUILT_IN_BOARDS, board)) return board;
  const isPath = board.startsWith(".") || isAbsolute(board) || existsSync(resolvePath(folder, board));
  if (isBoardFile(board) && isPath) return board;
  const file = findModule(board, folder);
  if (file === undefined) return isBoardFile(board) ? board : undefined;
  if (isBoardFile(file)) return file;
  throw new PlatformError(`the board "${board}" leads to ${file}, which is not a board file in YAML or JSON`);
}

/** Takes a built-in board's name or the path of a board file. What a platform says of the RAM replaces the board's own. */
export async function loadBoard(
  board: string,
  cores: readonly string[],
  ram: Partial<CoreSpec["ram"]> = {},
): Promise<Board> {
  if (!isBoardFile(board)) return BUILT_IN_BOARDS[board as BoardName].build(cores, ram);
  return withRam(await (await import("./read-board.ts")).readBoard(board), ram);
}
