import { runInDurableObject } from "cloudflare:test";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { connect, connectTrunk, ticketOf } from "../../support/resp-socket.ts";
import { resp } from "../../support/resp-stream.ts";
import { addDevice, api, refusal, stopClock } from "../../support/worker.ts";

const IOERR = expect.stringMatching(/^-IOERR storage failed: .*quota/);

/** Makes the device's statements that match fail, as they do past the plan's limits. Gives the way to mend it. */
async function breakStorage(device, statements = /^\s*(INSERT|REPLACE|UPDATE|DELETE)/i) {
  const spy = await runInDurableObject(device.stub(), (_, { storage: { sql } }) => {
    const exec = sql.exec.bind(sql);
    return vi.spyOn(sql, "exec").mockImplementation((statement, ...values) => {
      if (statements.test(statement)) throw new Error("quota exceeded");
      return exec(statement, ...values);
    });
  });
  onTestFinished(() => spy.mockRestore());
  return () => spy.mockRestore();
}

async function deviceWithKey() {
  const device = await addDevice();
  const client = await connect(device);
  await client.call("SET", "k", "old");
  return { device, client };
}

describe("when a commit fails", () => {
  it("every held reply becomes an error, and memory agrees with storage", async () => {
    const { device, client } = await deviceWithKey();
    const mend = await breakStorage(device);
    client.write(resp("SET", "k", "new") + resp("GET", "k"));
    expect(await client.replies(2)).toEqual([IOERR, IOERR]);
    expect(await client.call("GET", "k")).toBe("old");
    mend();
    expect(await client.call("APPEND", "k", "er")).toBe(5);
    await device.evict();
    expect(await client.call("GET", "k")).toBe("older");
  });

  it("a trunk carries the error in place of the reply", async () => {
    const { device, client } = await deviceWithKey();
    const [trunk, ticket] = [await connectTrunk(device), await ticketOf(client)];
    await breakStorage(device);
    expect(await trunk.exchange([ticket, resp("SET", "k", "new")])).toEqual([[ticket, IOERR]]);
    expect(await client.call("GET", "k")).toBe("old");
  });

  it("no subscriber or blocked client hears of the lost write", async () => {
    const { device, client } = await deviceWithKey();
    const [subscriber, waiter] = [await connect(device), await connect(device)];
    await client.call("RPUSH", "source", "a");
    await subscriber.call("SUBSCRIBE", "news");
    waiter.write(resp("PING") + resp("BLPOP", "jobs", 0));
    await waiter.next();
    await breakStorage(device);
    client.write(resp("LMOVE", "source", "jobs", "LEFT", "LEFT") + resp("PUBLISH", "news", "moved"));
    expect(await client.replies(2)).toEqual([IOERR, IOERR]);
    expect(await waiter.next()).toEqual(IOERR);
    await subscriber.closed();
    expect(subscriber.unread).toBe("");
    expect(await client.call("LRANGE", "source", 0, -1)).toEqual(["a"]);
  });

  it("a connection whose state moved behind the errors is closed", async () => {
    const { device, client } = await deviceWithKey();
    await breakStorage(device);
    client.write(resp("SET", "k", "new") + resp("SELECT", 1));
    expect(await client.replies(2)).toEqual([IOERR, IOERR]);
    await client.closed();
  });

  it("HTTP answers 503, or an error for each command of a pipeline", async () => {
    const { device } = await deviceWithKey();
    await breakStorage(device);
    const error = expect.stringMatching(/^IOERR/);
    expect(await refusal("GET", `${device.path}/redis/set/k/new`)).toEqual({ status: 503, error });
    const json = [
      ["INCR", "n"],
      ["GET", "n"],
    ];
    expect(await api("POST", `${device.path}/redis/pipeline`, { json })).toEqual([{ error }, { error }]);
    expect(await refusal("POST", `${device.path}/redis/multi-exec`, { json })).toEqual({ status: 503, error });
    expect(await device.get("/redis/mget/k/n")).toEqual({ result: ["old", null] });
  });
});

it("forgets a commit that was made inside a transaction which then fails", async () => {
  const { device, client } = await deviceWithKey();
  await client.call("SUBSCRIBE", "news");
  await runInDurableObject(device.stub(), ({ assembled: { core, keyspace } }) => {
    const change = () => {
      keyspace.call(["SET", "k", "new"]);
      keyspace.call(["PUBLISH", "news", "changed"]);
      keyspace.commit();
      throw new Error("a later step failed");
    };
    expect(() => core.database.transaction(change)).toThrow("a later step failed");
  });
  await client.closed();
  expect(client.unread).toBe("");
  expect(await device.get("/redis/get/k")).toEqual({ result: "old" });
});

it("reports a failed read as an error, never as a missing key", async () => {
  const { device, client } = await deviceWithKey();
  await device.evict();
  await client.call("PING");
  await breakStorage(device, /redis_/);
  expect(await client.call("GET", "k")).toEqual(IOERR);
});

describe("ROOST.ONCE", () => {
  it("runs each number once, across connections, hibernation and FLUSHALL", async () => {
    const { device, client } = await deviceWithKey();
    const once = (on, sender, sequence) => on.call("ROOST.ONCE", sender, sequence, "INCR", "n");
    expect([await once(client, "a", 5), await once(client, "a", 5), await once(client, "b", 5)]).toEqual([
      1,
      "+DUPLICATE",
      2,
    ]);
    await client.call("FLUSHALL");
    await device.evict();
    const other = await connect(device);
    expect([await once(other, "a", 4), await once(other, "a", "9007199254740992")]).toEqual(["+DUPLICATE", 1]);
    expect(await once(other, "a", "9007199254740993")).toBe(2);
  });

  it("uses up the number of a command that fails with its own error", async () => {
    const { client } = await deviceWithKey();
    expect(await client.call("ROOST.ONCE", "a", 1, "LPUSH", "k", "x")).toMatch(/^-WRONGTYPE/);
    expect(await client.call("ROOST.ONCE", "a", 1, "PING")).toBe("+DUPLICATE");
  });

  it("neither blocks nor changes the connection, and checks its own arguments", async () => {
    const { client } = await deviceWithKey();
    expect(await client.call("ROOST.ONCE", "a", 1, "BLPOP", "jobs", 0)).toBeNull();
    expect(await client.call("ROOST.ONCE", "a", 2, "subscribe", "x")).toBe("-ERR ROOST.ONCE cannot run SUBSCRIBE");
    expect(await client.call("ROOST.ONCE", "a", -3, "PING")).toMatch(/^-ERR the sequence must be/);
    expect(await client.call("ROOST.ONCE", "", 3, "PING")).toMatch(/^-ERR the sender must be/);
  });

  it("forgets the longest silent of too many senders, and not an old one that is in use", async () => {
    const clock = stopClock();
    const { client } = await deviceWithKey();
    const once = (sender, sequence) => client.call("ROOST.ONCE", sender, sequence, "PING");
    const boots = async (from) => {
      clock.pass(1);
      for (let i = from; i < from + 700; i++) client.send("ROOST.ONCE", `boot${i}`, 1, "PING");
      await client.replies(700);
    };
    await once("steady", 1);
    await boots(0);
    await boots(700);
    clock.pass(1);
    await once("steady", 2);
    await boots(1400);
    const repeats = [await once("steady", 2), await once("boot1400", 1), await once("boot0", 1)];
    expect(repeats).toEqual(["+DUPLICATE", "+DUPLICATE", "+PONG"]);
  });

  it("stores a replayed log line once", async () => {
    const { device, client } = await deviceWithKey();
    const replay = () => client.call("ROOST.ONCE", "a", 1, "ROOST.LOG", "info", "boot", "queued offline");
    expect([await replay(), await replay()]).toEqual([1, "+DUPLICATE"]);
    expect((await device.get("/logs")).entries).toHaveLength(1);
  });

  it("stores a log line only together with its number", async () => {
    const { device, client } = await deviceWithKey();
    const replay = (on) => on.call("ROOST.ONCE", "a", 1, "ROOST.LOG", "info", "boot", "queued offline");
    const mend = await breakStorage(device, /(?:INSERT|REPLACE).* redis_/);
    expect(await replay(client)).toEqual(IOERR);
    mend();
    expect((await device.get("/logs")).entries).toEqual([]);
    expect(await replay(await connect(device))).toBe(1);
    expect((await device.get("/logs")).entries).toHaveLength(1);
  });

  it("keeps a log line in order with those that a script writes in the same commit", async () => {
    const { device, client } = await deviceWithKey();
    const log = (number, message) => resp("ROOST.ONCE", "a", number, "ROOST.LOG", "info", "boot", message);
    client.write(log(1, "first") + resp("EVAL", "redis.log(redis.LOG_NOTICE, 'second')", 0) + log(2, "third"));
    expect(await client.replies(3)).toEqual([1, null, 3]);
    const { entries } = await device.get("/logs");
    expect(entries.map(({ seq, message }) => `${seq} ${message}`)).toEqual(["1 first", "2 second", "3 third"]);
  });

  it("uses up nothing when storage fails, and closes before a later number can overtake", async () => {
    const { device, client } = await deviceWithKey();
    const mend = await breakStorage(device);
    expect(await client.call("ROOST.ONCE", "a", 1, "INCR", "n")).toEqual(IOERR);
    await client.closed();
    mend();
    expect(await (await connect(device)).call("ROOST.ONCE", "a", 1, "INCR", "n")).toBe(1);
  });
});

describe("rows", () => {
  it("are 1 for a small SET, at most 2 for an LPUSH, and none for a read or a PUBLISH", async () => {
    const { device, client } = await deviceWithKey();
    const written = async (...words) => (await device.cost(() => client.call(...words))).rows_written;
    expect([await written("SET", "new", "v"), await written("SET", "k", "v")]).toEqual([1, 1]);
    expect([await written("GET", "k"), await written("PUBLISH", "c", "m"), await written("SELECT", 0)]).toEqual([
      0, 0, 0,
    ]);
    expect((await device.cost(() => device.get("/redis/set/http/v"))).rows_written).toBe(1);
    await client.call("LPUSH", "readings", ...Array(20_000).fill("21.5"));
    const pushes = [];
    for (let i = 0; i < 20; i++) pushes.push(await written("LPUSH", "readings", i));
    expect(Math.max(...pushes)).toBeLessThanOrEqual(2);
  });

  it("are shared by the writes that arrive together", async () => {
    const { device, client } = await deviceWithKey();
    const cost = await device.cost(() => {
      client.write(resp("INCR", "n").repeat(100));
      return client.replies(100);
    });
    expect(cost.rows_written).toBe(1);
  });

  it("are not spent on a large command that arrives in pieces", async () => {
    const { device, client } = await deviceWithKey();
    const command = resp("ECHO", "x".repeat(500_000));
    const cost = await device.cost(() => {
      for (let at = 0; at < command.length; at += 50_000) client.write(command.slice(at, at + 50_000));
      return client.next();
    });
    expect(cost.rows_written).toBe(0);
  });

  it("read on waking for one GET are under 50 with 100,000 keys", async () => {
    const { device, client } = await deviceWithKey();
    for (let batch = 0; batch < 10; batch++) {
      await client.call("MSET", ...Array.from({ length: 10_000 }, (_, i) => [`key:${batch}:${i}`, i]).flat());
    }
    expect(await client.call("DBSIZE")).toBe(100_001);
    await device.evict();
    expect(await client.call("GET", "key:7:777")).toBe("777");
    const usage = await device.get("/usage");
    expect(usage.requests).toBe(2);
    expect(usage.rows_read).toBeLessThan(50);
  });
});
