namespace hal {
struct Base { int id; };
class Uart : public Base {
 public:
  __attribute__((noinline)) void send(char c);
  __attribute__((always_inline)) void put(char c) { data = c; }
  static int opened;
  volatile char data;
};
int Uart::opened;
void Uart::send(char c) { put(c + opened++); }
Uart console;
}

extern "C" void _start() { hal::console.send('a'); }
