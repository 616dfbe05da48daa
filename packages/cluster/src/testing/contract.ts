import type { MaybePromise } from "@rollcall/process";
import type { ContractCase } from "@rollcall/via/testing";
import type { Backend } from "../backend.js";
import { membershipCases } from "./membership-cases.js";
import { recordCases } from "./record-cases.js";
import { recoveryCases } from "./recovery-cases.js";
import { Scene } from "./scene.js";

/** A backend to test. Each case uses a namespace of its own, which must serve at once although it is empty. */
export interface BackendSetup {
  /** The backend. */
  readonly backend: Backend;
  /** Makes its engine lose all its data. */
  readonly loseData: () => unknown;
  /** Runs after the case, whether or not it passed. */
  readonly dispose?: () => unknown;
}

/** What the suite needs to know of a backend. */
export interface BackendContractOptions {
  /** Called once for each case. */
  create(): MaybePromise<BackendSetup>;
}

/** The tests that every `Backend` must pass, for any test runner. Some wait out a lease of 1.5 s in real time. */
export function backendContract(options: BackendContractOptions): ContractCase[] {
  return Object.entries({ ...membershipCases, ...recordCases, ...recoveryCases }).map(([title, play]) => ({
    title,
    async run() {
      const { backend, loseData, dispose } = await options.create();
      const scene = new Scene(backend, loseData);
      try {
        await play(scene);
      } finally {
        await scene.close();
        await dispose?.();
      }
    },
  }));
}
