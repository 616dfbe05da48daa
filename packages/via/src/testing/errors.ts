import { RollcallError } from "@rollcall/process";

/** "CONTRACT_VIOLATED": a registry did not do what `NameRegistry` promises. The message says what to correct. */
export class ContractViolationError extends RollcallError {
  constructor(message: string) {
    super("CONTRACT_VIOLATED", message);
  }
}
