import { afterEventLoopTurn, hostClearTimeout, hostNow, hostSetTimeout } from "./event-loop.js";

/** The longest delay that `setTimeout` takes; a longer one fires at once. */
export const LONGEST_DELAY = 2 ** 31 - 1;

export interface HeapEntry {
  at: number;
  /** Breaks ties, so that equal deadlines fire in the order they were set. */
  order: number;
  index: number;
  readonly keepsAlive: boolean;
  fire(): void;
}

// Every deadline on the real clock shares this heap and one host timer: a `setTimeout` for each costs
// more than the rest of a call.
const heap: HeapEntry[] = [];
let order = 0;
let keepingAlive = 0;
let timer: ReturnType<typeof setTimeout> | undefined;
let timerAt = 0;
let timerKeepsAlive = false;
let tidying = false;

export function addDeadline(entry: HeapEntry): void {
  entry.order = order++;
  heap.push(entry);
  siftUp(entry, heap.length - 1);
  if (entry.keepsAlive) keepingAlive++;
  if (timer === undefined || entry.at < timerAt) arm();
  else if (entry.keepsAlive && !timerKeepsAlive) keepAlive(true);
}

export function removeDeadline(entry: HeapEntry): void {
  const last = heap.pop() as HeapEntry;
  if (last !== entry) {
    siftUp(last, entry.index);
    siftDown(last, last.index);
  }
  entry.index = -1;
  if (entry.keepsAlive) keepingAlive--;
  // The host timer is let go a turn later, so that a loop of calls does not set and clear it each time.
  if (keepingAlive === 0 && !tidying) {
    tidying = true;
    afterEventLoopTurn(tidy);
  }
}

function tidy(): void {
  tidying = false;
  if (heap.length === 0) arm();
  else keepAlive(keepingAlive > 0);
}

function arm(): void {
  if (timer !== undefined) hostClearTimeout(timer);
  timer = undefined;
  const first = heap[0];
  if (first === undefined) {
    heap.length = 0; // Gives back the array's storage.
    return;
  }
  timerAt = first.at;
  timer = hostSetTimeout?.(fireDue, Math.min(Math.max(Math.ceil(first.at - hostNow()), 0), LONGEST_DELAY));
  keepAlive(keepingAlive > 0);
}

function keepAlive(on: boolean): void {
  timerKeepsAlive = on;
  if (on) timer?.ref?.();
  else timer?.unref?.();
}

function fireDue(): void {
  const now = hostNow();
  for (let first = heap[0]; first !== undefined && first.at <= now; first = heap[0]) {
    removeDeadline(first);
    first.fire();
  }
  arm();
}

function precedes(a: HeapEntry, b: HeapEntry): boolean {
  return a.at < b.at || (a.at === b.at && a.order < b.order);
}

function place(entry: HeapEntry, index: number): void {
  heap[index] = entry;
  entry.index = index;
}

function siftUp(entry: HeapEntry, from: number): void {
  let index = from;
  while (index > 0) {
    const above = (index - 1) >> 1;
    const parent = heap[above] as HeapEntry;
    if (!precedes(entry, parent)) break;
    place(parent, index);
    index = above;
  }
  place(entry, index);
}

function siftDown(entry: HeapEntry, from: number): void {
  let index = from;
  for (let below = 2 * index + 1; below < heap.length; below = 2 * index + 1) {
    if (below + 1 < heap.length && precedes(heap[below + 1] as HeapEntry, heap[below] as HeapEntry)) below++;
    const child = heap[below] as HeapEntry;
    if (!precedes(child, entry)) break;
    place(child, index);
    index = below;
  }
  place(entry, index);
}
