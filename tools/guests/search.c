/* Recursive search: four in a row, played by negamax with alpha-beta pruning and a table of best moves. */
#include "guest.h"

/* The board has a border of empty cells, so that walking along a line needs no bounds check. */
enum { COLUMNS = 7, ROWS = 6, STRIDE = ROWS + 2, CELLS = (COLUMNS + 2) * STRIDE };
enum { DEPTH = 4, WIN = 10000, HINTS = 4096 };

static int8_t board[CELLS];
static uint8_t filled[COLUMNS], hints[HINTS];
static uint32_t cell_keys[2][CELLS], position_key, nodes;

static int top_cell(int column) {
  return (column + 1) * STRIDE + filled[column];
}

static void drop_piece(int column, int player) {
  filled[column]++;
  board[top_cell(column)] = player;
  position_key ^= cell_keys[player > 0][top_cell(column)];
}

static void take_back(int column) {
  int cell = top_cell(column);
  position_key ^= cell_keys[board[cell] > 0][cell];
  board[cell] = 0;
  filled[column]--;
}

/* What the piece on top of a column adds to its owner's lines. */
static int worth(int column) {
  static const int directions[] = {1, STRIDE - 1, STRIDE, STRIDE + 1};
  int cell = top_cell(column), total = 3 - abs(column - COLUMNS / 2);
  for (size_t i = 0; i < COUNT_OF(directions); i++) {
    int step = directions[i], run = 1;
    for (int at = cell + step; board[at] == board[cell]; at += step) run++;
    for (int at = cell - step; board[at] == board[cell]; at -= step) run++;
    if (run >= 4) return WIN;
    total += run * run;
  }
  return total;
}

static int negamax(int player, int depth, int score, int alpha, int beta, int *choice) {
  static const int centre_first[COLUMNS] = {3, 2, 4, 1, 5, 0, 6};
  nodes++;
  *choice = -1;
  if (depth == 0) return score;
  int hint = hints[position_key % HINTS], best = -2 * WIN, reply;
  for (int i = -1; i < COLUMNS && best < beta; i++) {
    int column = i < 0 ? hint : centre_first[i];
    if (filled[column] == ROWS || (i >= 0 && column == hint)) continue;
    drop_piece(column, player);
    int gain = worth(column);
    int value = gain == WIN ? WIN + depth : -negamax(-player, depth - 1, -score - gain, -beta, -alpha, &reply);
    take_back(column);
    if (value <= best) continue;
    best = value;
    *choice = column;
    if (best > alpha) alpha = best;
  }
  if (*choice < 0) return 0;
  hints[position_key % HINTS] = *choice;
  return best;
}

static void play_opening(void) {
  memset(board, 0, sizeof board);
  memset(filled, 0, sizeof filled);
  position_key = 0;
  for (int move = 0; move < 6; move++) drop_piece(random_below(COLUMNS), move % 2 ? -1 : 1);
}

int main(int argc, char **argv) {
  for (int i = 0; i < 2 * CELLS; i++) cell_keys[i % 2][i / 2] = random_word();
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    play_opening();
    for (int move = 0, player = 1, column; move < 8; move++, player = -player) {
      fold(negamax(player, DEPTH, 0, -2 * WIN, 2 * WIN, &column));
      drop_piece(column, player);
      if (worth(column) == WIN) break;
    }
  }
  fold(nodes);
  return report("search");
}
