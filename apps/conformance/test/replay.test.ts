import { basename } from "node:path";
import { expect, test } from "vitest";
import { families } from "../src/families/index.js";
import { fixtures, replayFile } from "../src/replay.js";

test.each(fixtures().map((path) => [basename(path), path]))("%s replays", async (_, path) => {
  expect(await replayFile(path, families)).toMatchObject({ scenarios: 40, failures: [] });
});
