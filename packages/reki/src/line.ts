interface Place<T> {
  readonly item: T;
  ahead: Place<T> | undefined;
  behind: Place<T> | undefined;
}

/** A queue that can be left from anywhere in constant time. A Set slows down when it is emptied from the front. */
export class Line<T> {
  private readonly places = new Map<T, Place<T>>();
  private front: Place<T> | undefined = undefined;
  private back: Place<T> | undefined = undefined;

  get size(): number {
    return this.places.size;
  }

  get first(): T | undefined {
    return this.front?.item;
  }

  add(item: T): void {
    const place: Place<T> = { item, ahead: this.back, behind: undefined };
    if (this.back === undefined) this.front = place;
    else this.back.behind = place;
    this.back = place;
    this.places.set(item, place);
  }

  /** False if the item was not in line. */
  delete(item: T): boolean {
    const place = this.places.get(item);
    if (place === undefined) return false;
    const { ahead, behind } = place;
    if (ahead === undefined) this.front = behind;
    else ahead.behind = behind;
    if (behind === undefined) this.back = ahead;
    else behind.ahead = ahead;
    return this.places.delete(item);
  }
}
