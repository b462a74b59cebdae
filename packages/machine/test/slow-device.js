/** Four words of memory. Each access really waits for `cycles` before it acts. */
export default {
  size: 16,
  options: { cycles: { kind: "cycles", default: 0 } },
  create(device, { cycles }) {
    device.beforeAccess(function* () {
      if (cycles > 0) yield cycles * device.cycle;
    });
    for (let word = 0; word < 4; word++) device.register({ name: `WORD${word}`, offset: 4 * word });
  },
};
