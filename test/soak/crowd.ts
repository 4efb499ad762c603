import { expect, onTestFinished, vi } from "vitest";
import { inTurn, startWithFlags } from "./runtime.ts";
import { openObjectFiles } from "./storage.ts";
import { openWebSocket } from "./ways.ts";

const WAIT = { timeout: 120_000, interval: 250 };

/** Connects devices, lets them all hibernate in the middle of a transaction, and has each finish it. */
export async function crowdHibernates(count: number) {
  const service = await startWithFlags();
  const clients = [];
  onTestFinished(() => {
    for (const { socket } of clients) socket.terminate();
  });

  await inTurn(count, async (i) => {
    const { token } = await service.createDevice(`d${i}`, { period: 3600 });
    const client = await openWebSocket(service, token);
    clients.push(Object.assign(client, { id: `d${i}` }));
    client.write(`SET id d${i}\r\nMULTI\r\nGET id\r\n`);
    expect(await client.replies(3)).toEqual(["+OK", "+OK", "+QUEUED"]);
  });
  expect(openObjectFiles(service)).not.toEqual([]);
  await vi.waitFor(() => expect(openObjectFiles(service)).toEqual([]), WAIT);

  let pongs = 0;
  for (const { socket } of clients) socket.once("message", () => pongs++).send("ping");
  await vi.waitFor(() => expect(pongs).toBe(count), WAIT);
  expect(openObjectFiles(service), "the objects that a ping woke").toEqual([]);

  await inTurn(count, async (i) => expect(await clients[i].call("EXEC")).toEqual([clients[i].id]));
  expect((await service.admin("GET", "/v1/status")).counts).toMatchObject({ total: count, online: count });
}
