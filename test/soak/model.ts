import { isDeepStrictEqual } from "node:util";
import type { Random } from "../support/redis/random.ts";

/** Commands that take effect together or not at all. */
export interface Step {
  wrap: "none" | "multi" | "script";
  commands: string[][];
}

/** `unknown`: no answer came, or one that says the change may or may not have been made. */
export type Outcome = "stored" | "refused" | "unknown";

const STRINGS = Array.from({ length: 60 }, (_, i) => `string${i}`);
const VISITORS = Array.from({ length: 40 }, (_, i) => `visitor${i}`);
/** Collections are trimmed at this length, which is many pages. */
const LONGEST = 600;

const pairsOf = (words) => Array.from({ length: words.length / 2 }, (_, i) => [words[2 * i], words[2 * i + 1]]);

/** What Redis does with the commands that the soak sends. A hash, set or sorted set is an object. */
const EFFECTS = {
  SET: (_, [value]) => value,
  DEL: () => undefined,
  APPEND: (text = "", [more]) => text + more,
  INCRBY: (count = "0", [step]) => String(Number(count) + Number(step)),
  RPUSH: (list = [], items) => [...list, ...items],
  LPUSH: (list = [], items) => [...items.toReversed(), ...list],
  LPOP: (list = [], [count]) => list.slice(Number(count)),
  LTRIM: (list = [], [from]) => list.slice(Number(from)),
  HSET: (hash, words) => ({ ...hash, ...Object.fromEntries(pairsOf(words)) }),
  SADD: (set, members) => ({ ...set, ...Object.fromEntries(members.map((member) => [member, true])) }),
  ZADD: (set, words) => ({ ...set, ...Object.fromEntries(pairsOf(words).map((pair) => pair.toReversed())) }),
  HDEL: without,
  SREM: without,
  ZREM: without,
  XADD: (stream = [], [, most, id, ...fields]) => [...stream, [id, fields]].slice(-Number(most)),
  SETBIT: (bitmap = "", [offset, bit]) => {
    const bytes = Buffer.from(bitmap.padEnd((offset >> 3) + 1, "\0"), "latin1");
    const mask = 128 >> (offset % 8);
    bytes[offset >> 3] = bit === "1" ? bytes[offset >> 3] | mask : bytes[offset >> 3] & ~mask;
    return bytes.toString("latin1");
  },
  // The soak adds the first few of one short list, which a HyperLogLog counts exactly.
  PFADD: (count = 0, visitors) => Math.max(count, visitors.length),
  GEOADD: (places, [longitude, latitude, name]) => ({ ...places, [name]: [longitude, latitude] }),
};

/** The same for a stream's consumer group: the last id that it was given, and the consumer of each pending one. */
const GROUP_EFFECTS = {
  XREADGROUP(group, ids, [, , consumer, , count]) {
    const given = ids.filter((id) => Number.parseInt(id, 10) > Number.parseInt(group.last, 10)).slice(0, Number(count));
    return { ...group, ...asRecord(given.flatMap((id) => [id, consumer])), last: given.at(-1) ?? group.last };
  },
  XACK: (group, _, [, , ...ids]) => without(group, ids),
  XCLAIM(group, ids, [, , consumer, , id]) {
    return id in group && ids.includes(id) ? { ...group, [id]: consumer } : without(group, [id]);
  },
};
const NEW_GROUP = { last: "0-0" };
/** Makes the group the first time, and gives the same facts as the model holds. */
const READ_GROUP = `
  redis.pcall('XGROUP', 'CREATE', KEYS[1], 'g', '0', 'MKSTREAM')
  local facts = {'last', redis.call('XINFO', 'GROUPS', KEYS[1])[1][8]}
  for _, pending in ipairs(redis.call('XPENDING', KEYS[1], 'g', '-', '+', 100000)) do
    table.insert(facts, pending[1])
    table.insert(facts, pending[2])
  end
  return facts`;

function without(record = {}, names) {
  return Object.fromEntries(Object.entries(record).filter(([name]) => !names.includes(name)));
}

const asRecord = (words) => Object.fromEntries(pairsOf(words));
const asSet = (members) => EFFECTS.SADD({}, members);
const asIs = (reply) => reply;
const asPlaces = (found) =>
  Object.fromEntries(found.map(([name, at]) => [name, at.map((it) => Number(it).toFixed(2))]));

/** For each key, the command that reads all of it, and how its reply becomes the model's value. */
const READS = {
  ...Object.fromEntries([...STRINGS, "text", "bits", "in", "out"].map((key) => [key, [["GET"], asIs]])),
  list: [["LRANGE", "0", "-1"], asIs],
  copy: [["LRANGE", "0", "-1"], asIs],
  hash: [["HGETALL"], asRecord],
  set: [["SMEMBERS"], asSet],
  scores: [["ZRANGE", "0", "-1", "WITHSCORES"], asRecord],
  stream: [["XRANGE", "-", "+"], asIs],
  jobs: [["XRANGE", "-", "+"], asIs],
  visitors: [["PFCOUNT"], (count) => count || undefined],
  places: [["GEOSEARCH", "FROMLONLAT", "5", "5", "BYRADIUS", "2000", "km", "WITHCOORD"], asPlaces],
};

const isEmpty = (value) => value == null || (typeof value === "object" && Object.keys(value).length === 0);

function applied(before, { commands }: Step) {
  const keys = { ...before };
  for (const [name, key, ...words] of commands) {
    if (name in GROUP_EFFECTS) {
      const ids = (keys[name === "XREADGROUP" ? words.at(-2) : key] ?? []).map(([id]) => id);
      keys.group = GROUP_EFFECTS[name](keys.group, ids, [key, ...words]);
    } else if (name === "MSET") Object.assign(keys, asRecord([key, ...words]));
    else if (name === "COPY") keys[words[0]] = keys[key] ?? keys[words[0]];
    else keys[key] = EFFECTS[name](keys[key], words);
    for (const changed of [key, words[0]]) if (isEmpty(keys[changed])) delete keys[changed];
  }
  return keys;
}

/** What the keys of one writer must hold. Nobody else writes them, so there is one right answer. */
export class Model {
  private keys = { group: NEW_GROUP };
  private unsure: Step[] = [];
  private serial = 0;

  constructor(
    private readonly prefix: string,
    private readonly random: Random,
  ) {}

  nextStep(): Step {
    const wrap = this.random.pick("none", "none", "multi", "script");
    if (wrap === "none") return { wrap, commands: [this.command()] };
    const middle = Array.from({ length: this.random.int(1, 5) }, () => this.command());
    return { wrap, commands: [["INCRBY", this.key("in"), "1"], ...middle, ["INCRBY", this.key("out"), "-1"]] };
  }

  /** Answers come in order, so once one is missing all the later ones are. */
  record(step: Step, outcome: Outcome) {
    if (outcome === "stored") this.keys = applied(this.keys, step);
    else if (outcome === "unknown") this.unsure.push(step);
  }

  reads(): string[][] {
    const reads = Object.entries(READS).map(([key, [[name, ...words]]]) => [name, this.key(key), ...words]);
    return [...reads, ["EVAL", READ_GROUP, "1", this.key("jobs")]];
  }

  /** Throws unless the replies to `reads` show every answered step, no refused one, and others whole or not at all. */
  check(replies) {
    const read = Object.entries(READS).map(([key, [, parse]], i) => [this.key(key), parse(replies[i])]);
    read.push(["group", asRecord(replies.at(-1))]);
    const found = Object.fromEntries(read.filter(([, value]) => !isEmpty(value)));
    const allowed = [this.keys];
    for (const step of this.unsure) allowed.push(...allowed.map((keys) => applied(keys, step)));
    if (!allowed.some((keys) => isDeepStrictEqual(keys, found))) {
      const wrong = read.map(([key]) => key).filter((key) => !isDeepStrictEqual(found[key], this.keys[key]));
      const doubt = `${this.unsure.length} steps had no answer`;
      throw new Error(`A write is lost, torn or made although refused: ${wrong.slice(0, 8)} differ, and ${doubt}`);
    }
    this.keys = found;
    this.unsure = [];
  }

  private key(name: string) {
    return `${this.prefix}:${name}`;
  }

  /** Never the same twice, so that an old value cannot pass for a new one. */
  private value(longest = 120) {
    return `${++this.serial}:`.padEnd(this.random.int(1, longest), "v");
  }

  private command(): string[] {
    const { random } = this;
    const key = (name) => this.key(name);
    const name = () => `n${random.int(1, LONGEST)}`.padEnd(40, "n");
    const some = (make) => random.some(1, 25, make);
    const string = () => key(random.pick(...STRINGS));
    const degrees = () => (random.int(1, 999) / 100).toFixed(2);
    const consumer = () => random.pick("ann", "bob");
    const pending = ["1-1", ...Object.keys(this.keys.group).filter((id) => id !== "last")];
    const deletable = ["list", "hash", "set", "scores", "stream", "text", "bits", "places"];
    if (random.chance(0.01)) return ["DEL", key(random.pick(...deletable))];
    return random.pick(
      () => ["SET", string(), this.value(random.pick(100, 100, 12_000)), ...random.maybe("EX", "100000")],
      () => ["MSET", ...STRINGS.flatMap((each) => [key(each), this.value()])],
      () => ["DEL", string()],
      () => ["APPEND", key("text"), this.value(500)],
      () => [random.pick("RPUSH", "LPUSH"), key("list"), ...some(() => this.value(random.pick(100, 100, 100, 5000)))],
      () => random.pick(["LPOP", key("list"), `${random.int(1, 9)}`], ["LTRIM", key("list"), `${-LONGEST}`, "-1"]),
      () => ["COPY", key("list"), key("copy"), "REPLACE"],
      () => ["HSET", key("hash"), ...some(() => [name(), this.value()])],
      () => ["SADD", key("set"), ...some(name)],
      () => ["ZADD", key("scores"), ...some(() => [`${++this.serial}`, name()])],
      () => [...random.pick(["HDEL", key("hash")], ["SREM", key("set")], ["ZREM", key("scores")]), ...some(name)],
      () => ["XADD", key("stream"), "MAXLEN", "100", `${++this.serial}-0`, "reading", this.value(600)],
      // Never a byte's highest bit, which JSON would not carry.
      () => ["SETBIT", key("bits"), `${8 * random.int(1, 6000) + random.int(1, 7)}`, random.pick("1", "1", "0")],
      () => random.pick(["PFADD", key("visitors"), ...VISITORS.slice(0, random.int(1, 40))], ["DEL", key("visitors")]),
      () => ["GEOADD", key("places"), degrees(), degrees(), name()],
      () => ["XADD", key("jobs"), "MAXLEN", "100", `${++this.serial}-0`, "job", this.value(300)],
      () => ["XREADGROUP", "GROUP", "g", consumer(), "COUNT", `${random.int(1, 3)}`, "STREAMS", key("jobs"), ">"],
      () =>
        random.pick(
          ["XACK", key("jobs"), "g", random.pick(...pending)],
          ["XCLAIM", key("jobs"), "g", consumer(), "0", random.pick(...pending), "JUSTID"],
        ),
    )();
  }
}
