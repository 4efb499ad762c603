import { expect, it, onTestFinished, vi } from "vitest";
import { resp } from "../../support/resp-stream.ts";
import { connectTcp } from "../../support/resp-tcp.ts";
import { startService } from "../../support/service.ts";

const KILLS = 4;

it("keeps every answered write through kill -9, and tears no transaction", async () => {
  const service = await startService();
  onTestFinished(() => service.stop());
  const { token } = await service.createDevice("meter");
  const answered = { pipelined: 0, transactions: 0, http: 0, once: 0 };
  const padding = "p".repeat(3000);

  for (let kill = 1; kill <= KILLS; kill++) {
    const [pipeliner, transactor, numberer] = await Promise.all(
      [1, 2, 3].map(() => connectTcp(service.redisPort, token)),
    );
    const writers = {
      async pipelined() {
        pipeliner.write(resp("RPUSH", "readings", "21.5").repeat(50));
        return (await pipeliner.replies(50)).at(-1);
      },
      async transactions() {
        const commands = [["MULTI"], ["INCR", "in"], ["RPUSH", "journal", padding], ["DECR", "out"], ["EXEC"]];
        transactor.write(commands.map((words) => resp(...words)).join(""));
        return (await transactor.replies(5)).at(-1)[0];
      },
      http: async () => (await (await service.fetch("/v1/devices/self/redis/incr/http", { token })).json()).result,
      async once() {
        const sequence = answered.once + 1;
        await numberer.call("ROOST.ONCE", "meter", sequence, "INCR", "once");
        return sequence;
      },
    };
    const rounds = Object.fromEntries(Object.keys(writers).map((name) => [name, 0]));
    let killed = false;
    const running = Object.entries(writers).map(async ([name, write]) => {
      while (!killed) {
        answered[name] = await write();
        rounds[name]++;
      }
    });
    const stopped = Promise.allSettled(running);
    await vi.waitFor(() => expect(Math.min(...Object.values(rounds))).toBeGreaterThan(5 * kill), { timeout: 30_000 });
    killed = true;
    await service.crashRuntime();
    await stopped;

    const reader = await connectTcp(service.redisPort, token);
    const [credits, debits, http, once] = (await reader.call("MGET", "in", "out", "http", "once")).map(Number);
    expect(await reader.call("LLEN", "readings")).toBeGreaterThanOrEqual(answered.pipelined);
    expect(credits).toBeGreaterThanOrEqual(answered.transactions);
    expect([-debits, await reader.call("LLEN", "journal")]).toEqual([credits, credits]);
    expect(http).toBeGreaterThanOrEqual(answered.http);
    expect([0, 1]).toContain(once - answered.once);
    answered.once++;
    await reader.call("ROOST.ONCE", "meter", answered.once, "INCR", "once");
    expect(await reader.call("GET", "once")).toBe(String(answered.once));
  }
});

it("keeps every write that a trunk has answered, and repeats none", async () => {
  const service = await startService();
  onTestFinished(() => service.stop());
  const { token } = await service.createDevice("meter");
  const keys = ["a", "b", "c", "d", "e", "f"];
  const answered = keys.map(() => 0);
  const count = async (key, i) => {
    const client = await connectTcp(service.redisPort, token);
    for (;;) answered[i] = await client.call("INCR", key);
  };
  const stopped = Promise.allSettled(keys.map(count));
  await vi.waitFor(() => expect(Math.min(...answered)).toBeGreaterThan(300), { timeout: 60_000 });
  const commands = answered.reduce((sum, n) => sum + n);
  expect((await service.admin("GET", "/v1/devices/meter/usage")).requests).toBeLessThan(commands);
  await service.crashRuntime();
  await stopped;

  const stored = await (await connectTcp(service.redisPort, token)).call("MGET", ...keys);
  for (const [i, value] of stored.entries()) expect([0, 1]).toContain(value - answered[i]);
});
