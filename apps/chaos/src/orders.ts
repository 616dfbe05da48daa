import type { Count } from "./history.js";

/** What a node's process is started with. */
export interface NodeSettings {
  readonly name: string;
  /** Its own proxy's. */
  readonly url: string;
  readonly lease: number;
  readonly host: boolean;
  readonly keys: readonly string[];
  readonly seed: number;
  /** Where it writes its history. */
  readonly directory: string;
}

/** What one node says of the cluster. */
export interface View {
  readonly node: string;
  /** The workers that are alive in its process. */
  readonly workers: readonly { readonly key: string; readonly token: number }[];
  /** The node that it has for each registered key. */
  readonly owners: Readonly<Record<string, string | undefined>>;
  /** What each key answered it. */
  readonly answers: Readonly<Record<string, { readonly token: number; readonly state: Count } | undefined>>;
}

/** What the run can ask of a node. */
export interface Orders {
  ready(): void;
  register(): Promise<void>;
  startClients(): void;
  stopClients(): Promise<void>;
  crash(): void;
  drain(): Promise<void>;
  undrain(): Promise<void>;
  view(): Promise<View>;
  stop(): Promise<void>;
}

export interface Order {
  readonly id: number;
  readonly name: keyof Orders;
}

export interface Outcome {
  readonly id: number;
  readonly value?: unknown;
  readonly error?: string;
}
