/** First in, first out, in a ring that grows. An array's `shift` takes linear time once it is long. */
export class Queue<T> {
  length = 0;
  private items = new Array<T | undefined>(16);
  private head = 0;

  get first(): T | undefined {
    return this.items[this.head];
  }

  push(item: T): void {
    if (this.length === this.items.length) {
      this.items = [...this.items.slice(this.head), ...this.items.slice(0, this.head), ...new Array(this.length)];
      this.head = 0;
    }
    this.items[(this.head + this.length++) & (this.items.length - 1)] = item;
  }

  shift(): T | undefined {
    if (this.length === 0) return undefined;
    const item = this.items[this.head];
    this.items[this.head] = undefined;
    this.head = (this.head + 1) & (this.items.length - 1);
    this.length--;
    return item;
  }
}
