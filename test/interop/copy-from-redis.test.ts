import { afterAll, beforeAll, expect, test } from "vitest";
import { contentsOf, fillEveryType, runAll } from "../support/every-type.ts";
import { freePort } from "../support/free-port.ts";
import { requireProgram } from "../support/peers.ts";
import { Program } from "../support/program.ts";
import { connectTcp } from "../support/resp-tcp.ts";
import { type Service, startService } from "../support/service.ts";

let service: Service;
let redis: Program;
let port: number;

beforeAll(async () => {
  service = await startService();
  port = await freePort();
  const flags = [
    "--bind",
    "127.0.0.1",
    "--port",
    `${port}`,
    "--save",
    "",
    "--requirepass",
    "p@ss",
    "--databases",
    "20",
  ];
  redis = new Program(requireProgram("redis-server"), flags);
  await redis.printed(/Ready to accept/i);
});
afterAll(() => Promise.all([service.stop(), redis.stop()]));

async function setUp(id) {
  const source = await connectTcp(port, "p@ss");
  await runAll(source, [["FLUSHALL"], ["FUNCTION", "FLUSH"]]);
  const target = await connectTcp(service.redisPort, (await service.createDevice(id)).token);
  const copy = (login = ":p%40ss", db = "", ...flags) =>
    service.cli(["restore", "--from", `redis://${login}@127.0.0.1:${port}${db}`, "--to", id, ...flags]);
  return { source, target, copy };
}

test.each([
  ["by DUMP", "full", ["+@all"]],
  ["by type, from a server that forbids DUMP", "typed", ["+@all", "-dump"]],
])(
  "every type is copied %s",
  async (_, user, rules) => {
    const { source, target, copy } = await setUp(user);
    await runAll(source, [["ACL", "SETUSER", user, "on", ">secret", "~*", ...rules]]);
    await fillEveryType(source, 150_000);
    await target.call("SET", "readings", "is replaced");
    expect(await copy(`${user}:secret`)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/Keys: 15, function libraries: 1/),
    });
    expect(await contentsOf(target)).toEqual(await contentsOf(source));
  },
  120_000,
);

test("what does not fit is named, and the rest is copied", async () => {
  const { source, target, copy } = await setUp("partly");
  await runAll(source, [
    ["SET", "huge", "x".repeat(2_000_000)],
    ["SET", "small", 1],
    ["SELECT", 17],
    ["SET", "far", 1],
  ]);
  await target.call("SET", "huge", "stays");
  const { code, stdout } = await copy();
  expect(code).toBe(1);
  expect(stdout).toMatch(/Skipped huge in database 0: .*1 MiB.*\nSkipped all keys in database 17/);
  expect([(await target.call("KEYS", "*")).sort(), await target.call("GET", "huge")]).toEqual([
    ["huge", "small"],
    "stays",
  ]);
});

test("a database and a pattern narrow the copy, and a wrong password is named but not shown", async () => {
  const { source, target, copy } = await setUp("narrow");
  await runAll(source, [
    ["SET", "a:0", 1],
    ["SELECT", 2],
    ["MSET", "a:2", 1, "b:2", 1],
  ]);
  const refused = await copy(":hunter2");
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/WRONGPASS/) });
  expect(refused.stderr).not.toContain("hunter2");
  expect((await copy(undefined, "/2", "--match", "a:*")).code).toBe(0);
  expect([await target.call("DBSIZE"), await target.call("SELECT", 2), await target.call("KEYS", "*")]).toEqual([
    0,
    "+OK",
    ["a:2"],
  ]);
});
