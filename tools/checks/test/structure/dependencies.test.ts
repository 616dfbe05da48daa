import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { importsOf } from "../../src/compiler.js";
import {
  isLocal,
  packageOf,
  packages,
  readManifest,
  readText,
  repositoryFiles,
  root,
} from "../../src/workspace.js";

// All that each package may depend on. What holds state that an application must have once is a peer.
const table = {
  process: {},
  keys: {},
  via: { peers: ["process"] },
  actor: { peers: ["process"] },
  reki: { own: ["actor", "keys", "via"], peers: ["process"] },
  "group-registry": { own: ["actor", "keys"], peers: ["process"], optional: ["cluster"] },
  gproc: { own: ["keys", "via"], peers: ["process"], optional: ["cluster"], others: ["sorted-btree"] },
  cluster: { own: ["actor", "keys", "via"], peers: ["process"], others: ["msgpackr"] },
  redis: { peers: ["cluster", "process"], others: ["ioredis"] },
  sworm: { own: ["actor", "keys", "via"], peers: ["cluster", "process"] },
};

const scoped = (ids) => ids.map((id) => `@rollcall/${id}`);
const outside = (names, allowed) => names.filter((name) => !allowed.includes(name));

function importsIn(id) {
  return repositoryFiles(`packages/${id}/src/*.ts`).flatMap((file) =>
    importsOf(readText(file)).map((specifier) => {
      const relative = specifier.startsWith(".");
      return { file, relative, target: relative ? join(dirname(file), specifier) : specifier };
    }),
  );
}

describe.each(packages)("$manifest.name", ({ id, manifest, entries }) => {
  const dependencies = Object.keys(manifest.dependencies ?? {});
  const allPeers = Object.keys(manifest.peerDependencies ?? {});
  const imports = importsIn(id);

  test("declares only what the dependency table allows", () => {
    expect(table).toHaveProperty([id]);
    const { own = [], peers = [], optional = [], others = [] } = table[id];
    const optionalPeers = allPeers.filter((name) => manifest.peerDependenciesMeta?.[name]?.optional);
    expect(outside(dependencies, [...scoped(own), ...others])).toEqual([]);
    expect(outside(allPeers, optionalPeers).sort()).toEqual(scoped(peers));
    expect(outside(optionalPeers, scoped(optional))).toEqual([]);
  });

  test("imports only its own files, and public entries of what it declares", () => {
    const declared = [...dependencies, ...allPeers];
    const isPublic = (target) =>
      !target.startsWith("@rollcall/") ||
      packages.some((other) => other.entries.some(({ specifier }) => specifier === target));
    const isAllowed = ({ relative, target }) =>
      relative
        ? target.startsWith(`packages/${id}/src/`)
        : target.startsWith("node:") || (declared.includes(packageOf(target)) && isPublic(target));
    expect(imports.filter((each) => !isAllowed(each))).toEqual([]);
  });

  if (isLocal(manifest.name)) {
    test("keeps Node and the cluster out of its local entries", () => {
      const folders = entries.filter(({ specifier }) => !isLocal(specifier)).map(({ stem }) => stem);
      const isApart = (path) => folders.some((folder) => path.startsWith(`packages/${id}/src/${folder}/`));
      const needsNode = ({ relative, target }) =>
        relative ? isApart(target) : target.startsWith("node:") || !isLocal(target);
      expect(imports.filter((each) => !isApart(each.file) && needsNode(each))).toEqual([]);
    });
  }

  test("exports the files that the build writes", () => {
    const built = entries.map(({ stem }) => ({ types: `./dist/${stem}.d.ts`, default: `./dist/${stem}.js` }));
    expect(Object.values(manifest.exports).filter((target) => target !== "./package.json")).toEqual(built);
  });

  test("has the metadata that a registry shows", () => {
    expect(manifest).toMatchObject({
      name: `@rollcall/${id}`,
      description: expect.any(String),
      keywords: expect.arrayContaining(["rollcall"]),
      license: "MIT",
      engines: readManifest(root).engines,
    });
  });
});

test("the umbrella depends on just the third-party packages that the others do, at the same versions", () => {
  const wanted = packages
    .flatMap(({ manifest }) => Object.entries(manifest.dependencies ?? {}))
    .filter(([name]) => !name.startsWith("@rollcall/"));
  expect(readManifest(root).dependencies).toEqual(Object.fromEntries(wanted));
});
