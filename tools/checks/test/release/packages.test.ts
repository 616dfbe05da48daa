import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { requireProgram } from "@rollcall/test-servers";
import { publint } from "publint";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { importsOf } from "../../src/compiler.js";
import { readPage } from "../../src/docs/markdown.js";
import { canRun, runExample } from "../../src/docs/run-example.js";
import { execute } from "../../src/execute.js";
import { launch, runInBrowser } from "../../src/release/browser.js";
import { importAll, Project } from "../../src/release/project.js";
import { startRegistry } from "../../src/release/registry.js";
import { pack, prepareRelease, publishDryRun } from "../../src/release/rehearsal.js";
import {
  entries,
  isLocal,
  localPackages,
  packageOf,
  packages,
  readManifest,
  readText,
} from "../../src/workspace.js";

vi.setConfig({ testTimeout: 300_000, hookTimeout: 600_000 });

const scratch = mkdtempSync(join(tmpdir(), "rollcall-packages-"));
const release = join(scratch, "release");
const registry = await startRegistry();
const tarballs = new Map();
let dryRun = "";

const apiExample = readText("tools/checks/fixtures/api-example.ts");
const specifiers = entries.map(({ specifier }) => specifier);
const newProject = (name) => new Project(join(scratch, name), registry.npmrc);
const firstExample = (id) => readPage(`packages/${id}/README.md`).examples[0].code;
const installLine = (id) =>
  readText(`packages/${id}/README.md`)
    .match(/npm install ([^\n`#]+)/)[1]
    .trim()
    .split(/ +/);

beforeAll(async () => {
  await prepareRelease(release, registry);
  dryRun = await publishDryRun(release);
  for (const { id } of packages) {
    tarballs.set(id, await pack(release, id));
    registry.add(tarballs.get(id));
  }
});

afterAll(() => {
  registry.close();
  rmSync(scratch, { recursive: true });
});

describe("the release", () => {
  test("would publish every package, with a version and a changelog, and nothing private", () => {
    const released = [...tarballs.values()].map(({ manifest }) => `${manifest.name}@${manifest.version}`);
    expect(dryRun.match(/(?<=^\+ )\S+/gm).sort()).toEqual(released.sort());
    expect(released.filter((name) => name.includes("@0."))).toEqual([]);
    expect(packages.filter(({ id }) => !existsSync(join(release, "packages", id, "CHANGELOG.md")))).toEqual(
      [],
    );
  });

  test("versions the packages independently, even the peer of all the others", async () => {
    const changeset = '---\n"@rollcall/process": minor\n"@rollcall/keys": patch\n---\n\nA change.\n';
    writeFileSync(join(release, ".changeset/change.md"), changeset);
    await execute("pnpm", ["release:version"], { cwd: release });
    const isBumped = (id) =>
      readManifest(join(release, "packages", id)).version !== tarballs.get(id).manifest.version;
    expect([...tarballs.keys()].filter(isBumped)).toEqual(["keys", "process"]);
  });
});

describe.each(packages)("$manifest.name, packed", ({ id, manifest, entries }) => {
  const bytes = () => new Uint8Array(readFileSync(tarballs.get(id).path));

  test("passes publint", async () => {
    const { messages } = await publint({ pack: { tarball: bytes().buffer }, level: "warning" });
    expect(messages).toEqual([]);
  });

  test("has the right types for Node's ES modules and for bundlers", async () => {
    const { types, problems } = await checkPackage(createPackageFromTarballData(bytes()));
    // Its node10 and node16-cjs modes predate `exports` and `require` of an ES module.
    const applies = ({ resolutionKind }) => resolutionKind !== "node10" && resolutionKind !== "node16-cjs";
    expect(types).toEqual({ kind: "included" });
    expect(problems.filter(applies)).toEqual([]);
  });

  test("works with only what it declares, and so does its README's example", async ({ skip }) => {
    const project = newProject(id);
    await project.install(manifest.name);
    const files = readdirSync(join(project.directory, "node_modules", manifest.name));
    expect(files.sort()).toEqual(["LICENSE", "README.md", "dist", "package.json"]);
    const local = isLocal(manifest.name);
    if (local)
      expect(project.installed().filter((name) => /ioredis|msgpackr|cluster/.test(name))).toEqual([]);
    await project.load(
      entries.map(({ specifier }) => specifier).filter((name) => !local || !/cluster$/.test(name)),
    );

    // pnpm and Yarn let a program import only what it has installed by name.
    const example = firstExample(id);
    const imported = importsOf(example).filter((name) => !name.startsWith("node:"));
    expect(installLine(id)).toEqual(expect.arrayContaining([manifest.name, ...imported.map(packageOf)]));
    await project.install(...installLine(id));
    expect(project.typeErrors(example)).toEqual([]);
    skip(!canRun(example));
    await runExample(example, project.directory);
  });
});

describe("all the packages together", () => {
  const project = newProject("together");
  beforeAll(() => project.install(...packages.map(({ manifest }) => manifest.name)));

  test("have declarations that compile under strict, the local ones without Node's types", () => {
    expect(project.typeErrors(importAll(specifiers))).toEqual([]);
    expect(project.typeErrors(importAll(specifiers.filter(isLocal)), "browser")).toEqual([]);
  });

  test("compile the API example", () => {
    expect(project.typeErrors(apiExample)).toEqual([]);
  });

  test.for(["20.19", "22", "24"])(
    "load by import and require, and run the API example, on Node %s",
    async (version, { skip }) => {
      skip(process.platform !== "linux", "The other versions of Node are installed only on Linux.");
      const binaries = newProject(`node-${version}`);
      await binaries.install(`node@npm:node-linux-${process.arch}@${version}`);
      const node = join(binaries.directory, "node_modules/node/bin/node");
      expect((await execute(node, ["--version"], { cwd: scratch })).stdout).toContain(`v${version}.`);
      expect(Object.keys(await project.load(specifiers, node))).toEqual(specifiers);
      await runExample(apiExample, project.directory, [node]);
    },
  );

  const chromium = requireProgram("chromium");
  test.skipIf(chromium === undefined)(
    "run in a browser through a bundler, where they are local",
    async () => {
      const browser = await launch(chromium);
      onTestFinished(() => browser.close());
      await runInBrowser(browser, importAll(specifiers.filter(isLocal)), project.directory);
      for (const example of [apiExample, ...localPackages.map(({ id }) => firstExample(id))]) {
        await runInBrowser(browser, example, project.directory);
      }
    },
  );

  test("warn when a program loads a second copy of the runtime", async () => {
    const modules = join(project.directory, "node_modules");
    cpSync(join(modules, "@rollcall/process"), join(modules, "second-copy"), { recursive: true });
    const script = `
      for (const name of ["@rollcall/process", "second-copy"]) await (await import(name)).run(() => {});`;
    const args = ["--input-type=module", "--eval", script];
    const { stderr } = await execute(process.execPath, args, { cwd: project.directory });
    expect(stderr).toMatch(/two copies|more than one copy|second copy/i);
    expect(stderr).toContain("@rollcall/process");
  });
});
