/* A stack machine dispatched by a switch, and a compiler for it from a small Forth-like language. */
#include "guest.h"

typedef enum {
  ADD, SUBTRACT, MULTIPLY, AND, XOR, SHIFT_RIGHT, LESS, EQUAL, DUPLICATE, DROP, SWAP, OVER, FETCH, STORE, EMIT, RETURN,
  BYTE, WORD, GET, SET, JUMP, JUMP_IF_ZERO, CALL,
} Opcode;

/* The words that compile to a bare opcode, in the order of Opcode. */
static const char *const primitives[] = {
    "+", "-", "*", "&", "^", ">>", "<", "=", "dup", "drop", "swap", "over", "@", "!", "emit", ";",
};

/* ":X" defines routine X and "X" calls it; "x" reads variable x and "=x" sets it. The routines are Fibonacci,
 * Collatz, a sieve, and an insertion sort of pseudo-random numbers. */
static char source[] =
    ":F dup 2 < if ; then dup 1 - F swap 2 - F + ; "
    ":C 0 =n begin 1 over < while dup 1 & if 3 * 1 + else 1 >> then n 1 + =n repeat drop n ; "
    ":S 0 =i begin i 600 < while 1 i ! i 1 + =i repeat 0 =n 2 =i "
    "   begin i 600 < while "
    "     i @ if n 1 + =n i i * =j begin j 600 < while 0 j ! j i + =j repeat then i 1 + =i "
    "   repeat n ; "
    ":R s 75 * 74 + dup 7 >> ^ 32767 & dup =s ; "
    ":I 0 0 ! 1 =i begin i 48 < while "
    "     R =v i =j begin v j 1 - @ < while j 1 - @ j ! j 1 - =j repeat v j ! i 1 + =i "
    "   repeat 24 @ ; "
    ":M 14 F emit S emit I emit 0 =k begin k 12 < while R 1023 & 1 + C emit k 1 + =k repeat ;";

static uint8_t code[1024];
static int code_size, routines[26];
static int32_t variables[26], memory[1024];

static void patch(int at, int value) {
  code[at] = value;
  code[at + 1] = value >> 8;
}

static void emit_byte(Opcode opcode, int operand) {
  code[code_size++] = opcode;
  code[code_size++] = operand;
}

/* Returns where the operand is, for a forward jump to be patched. */
static int emit_word(Opcode opcode, int operand) {
  code[code_size] = opcode;
  patch(code_size + 1, operand);
  code_size += 3;
  return code_size - 2;
}

static int compile_control(const char *word) {
  static int open[16], depth;
  if (!strcmp(word, "if") || !strcmp(word, "while")) {
    open[depth++] = emit_word(JUMP_IF_ZERO, 0);
  } else if (!strcmp(word, "else")) {
    int skip = emit_word(JUMP, 0);
    patch(open[depth - 1], code_size);
    open[depth - 1] = skip;
  } else if (!strcmp(word, "then")) {
    patch(open[--depth], code_size);
  } else if (!strcmp(word, "begin")) {
    open[depth++] = code_size;
  } else if (!strcmp(word, "repeat")) {
    depth -= 2;
    emit_word(JUMP, open[depth]);
    patch(open[depth + 1], code_size);
  } else {
    return 0;
  }
  return 1;
}

static void compile_word(const char *word) {
  for (size_t opcode = 0; opcode < COUNT_OF(primitives); opcode++) {
    if (strcmp(word, primitives[opcode])) continue;
    code[code_size++] = opcode;
    return;
  }
  if (compile_control(word)) return;
  if (word[0] == ':') routines[word[1] - 'A'] = code_size;
  else if (word[0] == '=') emit_byte(SET, word[1] - 'a');
  else if (word[0] >= 'a') emit_byte(GET, word[0] - 'a');
  else if (word[0] >= 'A') emit_word(CALL, routines[word[0] - 'A']);
  else if (atoi(word) < 256) emit_byte(BYTE, atoi(word));
  else emit_word(WORD, atoi(word));
}

static int word_at(const uint8_t *at) {
  return at[0] | at[1] << 8;
}

static void execute(int entry) {
  int32_t stack[64], *top = stack, held;
  const uint8_t *returns[64], *ip = code + entry;
  int depth = 0;
  for (;;) {
    switch ((Opcode)*ip++) {
      case ADD: top--; top[0] += top[1]; break;
      case SUBTRACT: top--; top[0] -= top[1]; break;
      case MULTIPLY: top--; top[0] *= top[1]; break;
      case AND: top--; top[0] &= top[1]; break;
      case XOR: top--; top[0] ^= top[1]; break;
      case SHIFT_RIGHT: top--; top[0] >>= top[1]; break;
      case LESS: top--; top[0] = top[0] < top[1]; break;
      case EQUAL: top--; top[0] = top[0] == top[1]; break;
      case DUPLICATE: top++; top[0] = top[-1]; break;
      case DROP: top--; break;
      case SWAP: held = top[0]; top[0] = top[-1]; top[-1] = held; break;
      case OVER: top++; top[0] = top[-2]; break;
      case FETCH: top[0] = memory[top[0]]; break;
      case STORE: memory[top[0]] = top[-1]; top -= 2; break;
      case EMIT: fold(*top--); break;
      case BYTE: *++top = *ip++; break;
      case WORD: *++top = word_at(ip); ip += 2; break;
      case GET: *++top = variables[*ip++]; break;
      case SET: variables[*ip++] = *top--; break;
      case JUMP: ip = code + word_at(ip); break;
      case JUMP_IF_ZERO: ip = *top-- ? ip + 2 : code + word_at(ip); break;
      case CALL: returns[depth++] = ip + 2; ip = code + word_at(ip); break;
      case RETURN:
        if (depth == 0) return;
        ip = returns[--depth];
        break;
    }
  }
}

int main(int argc, char **argv) {
  for (char *word = strtok(source, " "); word; word = strtok(NULL, " ")) compile_word(word);
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    variables['s' - 'a'] = random_below(32768);
    execute(routines['M' - 'A']);
  }
  return report("bytecode");
}
