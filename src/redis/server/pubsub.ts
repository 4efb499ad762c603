import type { Bytes } from "../bytes.ts";
import { compileGlob } from "../glob.ts";
import { push } from "../reply.ts";
import { Cache, type Cached } from "../store/cache.ts";
import { COST, spend } from "../work.ts";
import type { Client } from "./client.ts";
import { nameSize, Registry } from "./registry.ts";

export const SUBSCRIPTION_KINDS = ["channel", "pattern", "shard"] as const;
export type SubscriptionKind = (typeof SUBSCRIPTION_KINDS)[number];

interface Matcher extends Cached {
  matches(channel: Bytes): boolean;
}

/** A pattern can take a hundred times its length once it is compiled, so that is only cached, for the whole isolate. */
const matchers = new Cache<Bytes, Matcher>();

function matcherOf(pattern: Bytes): Matcher {
  let matcher = matchers.get(pattern);
  if (matcher === undefined) {
    matcher = { matches: compileGlob(pattern), weight: 0, epoch: 0 };
    matchers.put(pattern, matcher, 500 + 100 * pattern.length);
  }
  return matcher;
}

export class PubSub {
  readonly subscribers = { channel: new Registry(), pattern: new Registry(), shard: new Registry() };

  subscribe(client: Client, kind: SubscriptionKind, name: Bytes): void {
    // Compiling refuses a pattern that is past a limit.
    if (kind === "pattern") matcherOf(name);
    if (client.subscriptions[kind].has(name)) return;
    client.subscriptions[kind].add(name);
    client.nameBytes += nameSize(name);
    this.subscribers[kind].add(name, client);
    client.touch();
  }

  unsubscribe(client: Client, kind: SubscriptionKind, name: Bytes): void {
    if (!client.subscriptions[kind].delete(name)) return;
    client.nameBytes -= nameSize(name);
    this.subscribers[kind].delete(name, client);
    client.touch();
  }

  unsubscribeAll(client: Client): void {
    if (!client.isSubscribed) return;
    for (const kind of SUBSCRIPTION_KINDS) {
      for (const name of client.subscriptions[kind]) this.unsubscribe(client, kind, name);
    }
  }

  /** Gives the number of deliveries. */
  publish(channel: Bytes, message: Bytes): number {
    let deliveries = deliver(this.subscribers.channel.clients(channel), ["message", channel, message]);
    for (const pattern of this.subscribers.pattern.names()) {
      spend(COST.element);
      if (!matcherOf(pattern).matches(channel)) continue;
      deliveries += deliver(this.subscribers.pattern.clients(pattern), ["pmessage", pattern, channel, message]);
    }
    return deliveries;
  }

  publishToShard(channel: Bytes, message: Bytes): number {
    return deliver(this.subscribers.shard.clients(channel), ["smessage", channel, message]);
  }
}

function deliver(clients: ReadonlySet<Client>, items: Bytes[]): number {
  const { size } = clients;
  const message = push(items);
  spend(COST.command * size);
  for (const client of clients) client.push(message);
  return size;
}
