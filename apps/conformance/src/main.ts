import { relative, resolve } from "node:path";
import { families } from "./families/index.js";
import { fixtures, replayFile } from "./replay.js";

const given = process.argv.slice(2).filter((argument) => argument !== "--");

if (given.includes("--help")) {
  console.log(
    "Usage: pnpm conformance [FILE…]\nReplays recordings of Erlang/OTP and gproc; the fixtures by default.",
  );
} else {
  // pnpm runs scripts from the repository's root, and says in INIT_CWD where the command was typed.
  const here = process.env.INIT_CWD ?? process.cwd();
  // Stays set if a replay hangs and Node exits for want of anything to do.
  process.exitCode = 1;
  let failed = false;
  for (const file of given.length > 0 ? given : fixtures().map((path) => relative(here, path))) {
    const { scenarios, steps, failures } = await replayFile(resolve(here, file), families);
    for (const failure of failures) console.error(`${file}: ${failure}`);
    console.log(
      failures.length > 0 ? `FAIL ${file}` : `ok   ${file}: ${scenarios} scenarios, ${steps} steps`,
    );
    failed ||= failures.length > 0;
  }
  process.exitCode = failed ? 1 : 0;
}
