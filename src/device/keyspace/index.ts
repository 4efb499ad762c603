import lua from "../../../dist/lua.wasm";
import type { Visit } from "../../model/access.ts";
import { RoostError } from "../../model/errors.ts";
import { Hook } from "../../model/hook.ts";
import { SUBPROTOCOLS, socketRequestSchema } from "../../model/resp-socket.ts";
import { secretsOf } from "../../model/secrets.ts";
import { sameSecret, sha256 } from "../../model/tokens.ts";
import type { RestRequest } from "../../model/upstash.ts";
import { type Bytes, fromText, toText } from "../../redis/bytes.ts";
import type { Host } from "../../redis/host.ts";
import type { Reply } from "../../redis/reply.ts";
import { createServer } from "../../redis/server.ts";
import { migrate } from "../../storage/schema.ts";
import type { Core } from "../core.ts";
import { Attachment, CONNECTION_STATES_TABLE } from "./attachment.ts";
import { type DeviceCommand, failureOf, tableEntry } from "./device-command.ts";
import { CLOSE_CODE, hangUp } from "./frames.ts";
import { LifeSigns } from "./life-signs.ts";
import { once } from "./once.ts";
import { answerRest, type RestAnswer } from "./rest/index.ts";
import { Session } from "./session.ts";
import { Sockets } from "./sockets.ts";
import { sqlOf } from "./sql.ts";

export type { DeviceCommand };

export type KeyspaceOperations = {
  "redis.rest"(visit: Visit, ...request: RestRequest): RestAnswer | Promise<RestAnswer>;
};

/** `redis.LOG_WARNING` */
const SCRIPT_WARNING = 3;

const PART = "keyspace";
const MIGRATIONS = [[CONNECTION_STATES_TABLE]];

/** The device's Redis server and its connections. The engine starts when it is first needed. */
export class Keyspace {
  // These run inside the command, before its commit. Keys, channels and messages are `Bytes`.
  readonly keyChanged = new Hook<[db: number, key: Bytes]>();
  readonly databaseChanged = new Hook<[db: number]>();
  readonly published = new Hook<[channel: Bytes, message: Bytes]>();

  /** Runs before each commit that has something to store. A listener may use `call`, `alongside` and `publish`. */
  readonly beforeCommit = new Hook<[]>();

  readonly operations: KeyspaceOperations = {
    "redis.rest": (visit, ...request) => {
      this.signs.heard(visit);
      const { server, commits } = this.running;
      return answerRest(server, commits, visit, request);
    },
  };

  private readonly signs: LifeSigns;
  private readonly commands: DeviceCommand[] = [];
  private started: Sockets | undefined;
  private usedBefore: boolean | undefined;

  constructor(private readonly core: Core) {
    this.signs = new LifeSigns(core);
    core.scheduler.add({ due: () => this.due(), wake: () => this.tick() });
    core.tokens.revoked.add((id) => this.withSockets()?.revoke(id));
    core.closing.add(() => this.stop("the device was deleted or restored"));
    core.database.rolledBack.add(() => {
      if (this.started?.commits.provisional) this.stop("storage failed");
    });
  }

  /** Adds a command. Call it while the parts are assembled. */
  define(command: DeviceCommand): void {
    this.commands.push(command);
  }

  /** Runs a command with every right. Call `commit` before telling anyone of its reply. */
  call(args: Bytes[], db = 0): Reply {
    const { server, commits } = this.running;
    const reply = commits.uninterrupted(() => server.call(args, db));
    commits.later();
    return reply;
  }

  /**
   * Adds writes to the transaction of the next commit. If that fails after they have run, `database.rolledBack` tells.
   * `afterwards` is called however it ends.
   */
  alongside(work: () => void, afterwards?: () => void): void {
    if (afterwards) this.running.commits.onNext(afterwards);
    this.running.commits.alongside(work);
    this.running.commits.later();
  }

  /** Stores every change so far, and what `work` writes, as a whole. Inside a command, that happens once it ends. */
  commit(work?: () => void): void {
    const { commits } = this.running;
    if (work) commits.alongside(work);
    const failure = commits.flush();
    if (!failure) return;
    const cause = failure instanceof RoostError ? failure : failure.cause;
    if (cause instanceof RoostError) throw cause;
    throw new RoostError(503, "storage_failed", `${failure.message}. The change was not made.`, 5);
  }

  /** Sends a text to a channel's subscribers and gives their number. Inside a transaction it waits, and gives 0. */
  publish(channel: string, message: string): number {
    let receivers = 0;
    this.core.database.afterCommit(() => {
      const sockets = this.withSockets();
      receivers = sockets?.commits.run(() => sockets.server.publish(fromText(channel), fromText(message))) ?? 0;
    });
    return receivers;
  }

  accept(request: Request, visit: Visit): Response {
    const { mode, max_frame } = socketRequestSchema.parse(Object.fromEntries(new URL(request.url).searchParams));
    const webSocket = this.running.open(visit, mode, max_frame);
    const subprotocol = SUBPROTOCOLS[mode];
    const headers = subprotocol ? { "Sec-WebSocket-Protocol": subprotocol } : undefined;
    return new Response(null, { status: 101, webSocket, headers });
  }

  message(socket: WebSocket, message: string | ArrayBuffer): void {
    try {
      this.running.receive(socket, message);
    } catch (cause) {
      // Part of the stream may be lost, so the rest of it would be misread.
      console.error("A connection failed:", cause);
      this.started?.commits.settle();
      this.started?.dropSocket(socket, CLOSE_CODE.failure, "the connection failed");
      this.forget(socket, CLOSE_CODE.failure, "the connection failed");
    }
  }

  closed(socket: WebSocket): void {
    this.started?.commits.flush();
    this.started?.dropSocket(socket, CLOSE_CODE.normal, "");
    this.forget(socket, CLOSE_CODE.normal, "");
  }

  private get running(): Sockets {
    if (this.started) return this.started;
    migrate(this.core.database, PART, MIGRATIONS);
    const sockets = new Sockets(createServer(this.host()), this.core, this.signs);
    sockets.commits.beforeCommit.add(() => this.beforeCommit.call());
    this.started = sockets;
    this.usedBefore = true;
    sockets.restore();
    return sockets;
  }

  private host(): Host {
    const { core } = this;
    const commits = () => this.running.commits;
    return {
      sql: sqlOf(core),
      now: core.now,
      lua,
      commands: [once, ...this.commands.map((command) => tableEntry(command, commits))],
      authenticate: ({ sink, grant }, _, password) =>
        sink instanceof Session && this.isOwnToken(sink.visit, password) ? grant : null,
      keyChanged: (db, key) => commits().uninterrupted(() => this.keyChanged.call(db, key)),
      databaseChanged: (db) => commits().uninterrupted(() => this.databaseChanged.call(db)),
      published: (channel, message) => commits().uninterrupted(() => this.published.call(channel, message)),
      scriptLogged: (level, message) => this.logScript(level, message),
      resumed: () => {
        this.started?.commits.settle();
        core.scheduler.settle();
      },
      crashed: (command, cause) => console.error(`The command ${command} failed unexpectedly:`, cause),
    };
  }

  /** A client that was given its token as a password sends it again, though the upgrade or the request carried it. */
  private isOwnToken({ role, tokenId }: Visit, password: Bytes): boolean {
    if (role === "admin") return sameSecret(toText(password), secretsOf(this.core.env).adminToken);
    return this.core.tokens.find(sha256(password))?.id === tokenId;
  }

  private logScript(level: number, message: Bytes): void {
    const line = {
      level: level === SCRIPT_WARNING ? "warn" : "info",
      type: "script",
      message: toText(message),
    } as const;
    try {
      this.running.commits.uninterrupted(() => this.core.logs.append([line]));
    } catch (cause) {
      throw failureOf(cause);
    }
  }

  private withSockets(): Sockets | undefined {
    return this.started ?? (this.core.state.getWebSockets().length > 0 ? this.running : undefined);
  }

  private due(): number | null {
    if (this.started) return this.started.server.nextDeadline();
    this.usedBefore ??= this.core.database.first("SELECT 1 FROM schema_versions WHERE part = ?", PART) !== undefined;
    return this.usedBefore ? this.running.server.nextDeadline() : null;
  }

  private tick(): void {
    const { server, commits } = this.running;
    commits.uninterrupted(() => server.tick());
    this.commit();
  }

  /** Closes a socket whose connections the engine does not hold. */
  private forget(socket: WebSocket, code: number, reason: string): void {
    const attachment = Attachment.of(socket, this.core.database);
    attachment?.clear();
    hangUp(socket, code, reason);
    if (attachment) this.signs.closing(socket, attachment);
  }

  private stop(reason: string): void {
    const { started } = this;
    this.started = undefined;
    started?.stop();
    for (const socket of this.core.state.getWebSockets()) {
      Attachment.of(socket, this.core.database)?.clear();
      hangUp(socket, CLOSE_CODE.policy, reason);
    }
  }
}
