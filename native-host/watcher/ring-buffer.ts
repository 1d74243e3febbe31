export interface WeightedItem {
  /** Rises with each item. */
  id: number;
  /** Roughly the characters that the item holds. */
  weight: number;
}

/** Keeps the newest items within a count and a total weight, and counts what it drops. */
export class RingBuffer<T extends WeightedItem> {
  dropped = 0;
  private items: (T | undefined)[] = [];
  private head = 0;
  private weight = 0;

  constructor(
    public maxItems: number,
    private readonly maxWeight: number,
    private readonly onDrop?: (item: T) => void,
  ) {}

  get size(): number {
    return this.items.length - this.head;
  }

  push(item: T): void {
    this.items.push(item);
    this.weight += item.weight;
    this.trim();
  }

  /** For an item that has taken on more since it was pushed. */
  grow(item: T, by: number): void {
    if (item.id < (this.items[this.head]?.id ?? Number.POSITIVE_INFINITY)) return;
    item.weight += by;
    this.weight += by;
    this.trim();
  }

  resize(maxItems: number): void {
    this.maxItems = maxItems;
    this.trim();
  }

  /** For items that were lost before they got here. */
  countDropped(count: number): void {
    this.dropped += count;
  }

  /** The items with an id above `id`, oldest first. */
  after(id = 0, limit = Number.POSITIVE_INFINITY): T[] {
    let [low, high] = [this.head, this.items.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.items[middle] as T).id <= id) low = middle + 1;
      else high = middle;
    }
    return this.items.slice(low, low + limit) as T[];
  }

  get(id: number): T | undefined {
    return this.after(id - 1, 1).find((item) => item.id === id);
  }

  clear(): void {
    this.items = [];
    this.head = this.weight = this.dropped = 0;
  }

  private trim(): void {
    while (this.size > this.maxItems || (this.weight > this.maxWeight && this.size > 1)) {
      const item = this.items[this.head] as T;
      this.items[this.head++] = undefined;
      this.weight -= item.weight;
      this.dropped++;
      this.onDrop?.(item);
    }
    if (this.head <= this.size) return;
    this.items = this.items.slice(this.head);
    this.head = 0;
  }
}
