import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { createNode } from "@rollcall/cluster";
import { call } from "@rollcall/process";
import { redisBackend } from "@rollcall/redis";
import { freePort, requireProgram } from "@rollcall/test-servers";
import { via } from "@rollcall/via";
import { test as anyTest, expect, onTestFinished } from "vitest";
import { eager, idle, proxyTo, server, started, test } from "./nodes.js";

const SECRET = "hunter2-s3cret";
const everything = (value) => inspect(value, { depth: 20, showHidden: true });
const failureOf = (target, options?) =>
  started(eager(target), options).then(
    () => expect.unreachable(),
    (error) => error,
  );

async function expectCallsToCross(backend) {
  const [a, b] = [await started(backend), await started(backend)];
  await a.echo("key");
  await a.save("durable", 1);
  expect(await call(via(b.names, "key"), { value: "across" })).toBe("across");
  await a.node.stop();
  expect([...a.problems, ...b.problems]).toEqual([]);
}

test("an unreachable Redis, Sentinel or cluster fails the start, naming the host and never the password", async () => {
  const address = { host: "127.0.0.1", port: await freePort() };
  for (const target of [
    `redis://user:${SECRET}@127.0.0.1:${address.port}`,
    { sentinels: [address], name: "main", password: SECRET, sentinelPassword: SECRET },
    { cluster: [address], redisOptions: { password: SECRET } },
  ]) {
    const error = await failureOf(target);
    expect(error).toMatchObject({
      code: "ENGINE_UNAVAILABLE",
      message: expect.stringContaining(`127.0.0.1:${address.port}`),
    });
    expect(error.message).toMatch(/ECONNREFUSED|unreachable/);
    expect(everything([error, redisBackend(target)])).not.toContain(SECRET);
  }
});

anyTest("a URL in the wrong place is refused before anything is dialled, and not shown", () => {
  const url = `redis://:${SECRET}@127.0.0.1:1`;
  const targets = [
    { host: url },
    { sentinels: url, name: "main" },
    { sentinels: [url], name: "main" },
    { sentinels: [{ host: url }], name: "main" },
    { cluster: [{ host: url }] },
    { cluster: [new URL(url)] },
    { cluster: [null] },
  ];
  for (const mistake of [() => createNode(url), ...targets.map((target) => () => redisBackend(target))]) {
    expect(mistake).toThrow(
      expect.objectContaining({ code: "INVALID_ARGUMENT", message: expect.not.stringContaining(SECRET) }),
    );
  }
});

test("a URL object is followed, and nothing that leads to a running node leads to its password", async () => {
  const redis = await server({ password: SECRET });
  const site = await started(eager(new URL(`redis://:${SECRET}@127.0.0.1:${redis.port}`)));
  expect(await redis.command("DBSIZE")).toBeGreaterThan(0);
  expect(everything(site)).not.toContain(SECRET);
});

test("a Redis that accepts the connection and says nothing fails the start", async () => {
  const proxy = await proxyTo(await server());
  proxy.stall();
  expect(await failureOf(proxy.url, { lease: 1000 })).toMatchObject({ code: "ENGINE_UNAVAILABLE" });
});

test("a wrong or missing password fails the start, and the right one works whatever is in it", async () => {
  const password = "p@ss:/w%rd #1";
  const { host, port, url } = await server({ password });
  for (const target of [`redis://:${SECRET}@${host}:${port}`, url]) {
    const error = await failureOf(target);
    expect(error).toMatchObject({
      code: "ENGINE_ACCESS_DENIED",
      message: expect.stringContaining(`${host}:${port}`),
    });
    expect(everything(error)).not.toContain(SECRET);
  }
  await expectCallsToCross(eager(`redis://:${encodeURIComponent(password)}@${host}:${port}`));
});

test("an ACL user needs only the documented rule, and one without channels is told so", async () => {
  const rule = "~rollcall:* &rollcall:* +@all -@dangerous +info";
  const users = [
    `user app on >${SECRET} ${rule}`,
    `user deaf on >${SECRET} ~* resetchannels +@all`,
    "user default off",
  ];
  const { host, port } = await server({ config: users });
  await expectCallsToCross(eager({ host, port, username: "app", password: SECRET }));
  expect(await failureOf({ host, port, username: "deaf", password: SECRET })).toMatchObject({
    code: "ENGINE_ACCESS_DENIED",
  });
});

test.skipIf(!requireProgram("openssl"))(
  "TLS works with a trusted certificate, and an unknown one is refused",
  async () => {
    const directory = mkdtempSync(join(tmpdir(), "rollcall-tls-"));
    onTestFinished(() => rmSync(directory, { recursive: true }));
    const [key, certificate] = [join(directory, "key.pem"), join(directory, "certificate.pem")];
    const request =
      "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    execFileSync(requireProgram("openssl"), [...request.split(" "), "-keyout", key, "-out", certificate], {
      stdio: "ignore",
    });
    const port = await freePort();
    await server({
      config: [
        `tls-port ${port}`,
        `tls-cert-file ${certificate}`,
        `tls-key-file ${key}`,
        "tls-auth-clients no",
      ],
    });
    const url = `rediss://127.0.0.1:${port}`;
    await expectCallsToCross(eager({ url, tls: { ca: readFileSync(certificate) } }));
    expect((await failureOf(url)).message).toContain("certificate");
  },
);

test("databases and key prefixes keep one namespace's name apart", async () => {
  const redis = await server();
  for (const target of [redis.url, `${redis.url}/3`, { url: redis.url, keyPrefix: "app:" }]) {
    const { names } = await started(eager(target), { name: "same" });
    expect((await names.claim("key", idle())).won).toBe(true);
  }
  expect(await redis.command("KEYS", "app:*")).toContain("app:rollcall:{default}:meta");
  expect((await failureOf(`${redis.url}/99`)).message).toContain("out of range");
});

test("an eviction policy that could drop a name is warned of", async () => {
  const { url } = await server({ config: ["maxmemory 100mb", "maxmemory-policy allkeys-lru"] });
  expect((await started(eager(url))).codes()).toEqual(["UNSAFE_ENGINE"]);
});

anyTest.for([
  [undefined],
  [`redis://:${SECRET}@`],
  [`http://:${SECRET}@host`],
  [`redis://:${SECRET}/x@host`],
  [{ cluster: [] }],
  [{ sentinels: [{ port: 1 }], password: SECRET }],
  ["redis://host", { replicas: -1 }],
  ["redis://host", { waitWhenEmpty: "no" }],
])("bad configuration %# is refused before anything connects, without its password", ([target, options]) => {
  expect(() => redisBackend(target, options)).toThrow(
    expect.objectContaining({ code: "INVALID_ARGUMENT", message: expect.not.stringContaining(SECRET) }),
  );
});
