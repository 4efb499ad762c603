import type { Bytes } from "../bytes.ts";
import type { Client } from "./client.ts";

/** There is no listening socket behind a connection. */
export const LOCAL_ADDRESS = "0.0.0.0:0";

/** The platform does not tell a client's port. One made from its id lets CLIENT KILL tell the clients of a host apart. */
export const withPort = (address: string, id: number): string =>
  address.endsWith(":0") ? address.slice(0, -1) + (((id - 1) % 65535) + 1) : address;

/** A line of CLIENT LIST. The fields for buffers that do not exist here are 0, since clients expect to find them. */
export function describeClient(client: Client): Bytes {
  const { engine, subscriptions, transaction, tracking } = client;
  const secondsSince = (time: number): number => Math.max(Math.floor((engine.now - time) / 1000), 0);
  const flags = Object.entries({
    O: engine.activity.monitors.has(client),
    P: client.isSubscribed,
    x: transaction,
    b: client.waiting,
    t: tracking,
    R: tracking?.redirectBroken,
    B: tracking?.mode === "bcast",
    d: client.watchSpoiled,
    e: client.noEvict,
  });
  const fields = {
    id: client.id,
    addr: client.address,
    laddr: LOCAL_ADDRESS,
    fd: -1,
    name: client.name,
    age: secondsSince(client.createdAt),
    idle: secondsSince(client.activeAt),
    flags: flags.map(([letter, isSet]) => (isSet ? letter : "")).join("") || "N",
    db: client.db,
    sub: subscriptions.channel.size,
    psub: subscriptions.pattern.size,
    ssub: subscriptions.shard.size,
    multi: transaction?.length ?? -1,
    qbuf: client.reader.buffered,
    "qbuf-free": 0,
    "argv-mem": 0,
    "multi-mem": transaction?.bytes ?? 0,
    rbs: 0,
    rbp: 0,
    obl: 0,
    oll: 0,
    omem: 0,
    "tot-mem": client.heldBytes,
    events: "r",
    cmd: client.lastCommand,
    user: client.username,
    redir: tracking?.redirect ?? -1,
    resp: client.protocol,
  };
  return Object.entries(fields)
    .map(([name, value]) => `${name}=${value}`)
    .join(" ");
}
