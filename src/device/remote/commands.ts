import type { Visit } from "../../model/access.ts";
import {
  COMMAND_CHANNEL,
  COMMAND_LIMITS,
  type CommandList,
  type CommandQuery,
  type DeviceCommand,
  isOpen,
  type NewCommand,
} from "../../model/commands.ts";
import { RoostError, tooLarge } from "../../model/errors.ts";
import { pageOf } from "../../model/fields.ts";
import type { HeartbeatReply } from "../../model/heartbeat.ts";
import { cutText } from "../../model/text.ts";
import { HOUR, iso, SECOND } from "../../model/time.ts";
import type { Database } from "../../storage/database.ts";
import { Document } from "../../storage/document.ts";
import { migrate } from "../../storage/schema.ts";
import type { Core } from "../core.ts";
import type { Keyspace } from "../keyspace/index.ts";

const DOCUMENT = "commands";
const MIGRATIONS = [["CREATE TABLE commands (id INTEGER PRIMARY KEY, command TEXT NOT NULL)"]];

/** All that a heartbeat has to read. An expired command leaves it at the next write, so expiry needs no alarm. */
interface Queue {
  lastId: number;
  open: { id: number; expiresAt: number }[];
}

function handedOver({ id, name, args }: DeviceCommand): HeartbeatReply["commands"][number] {
  return { id, name, args };
}

/** In a restored database: a waiting command may have run since the backup, and the device may have seen higher ids. */
export function retireCommands(database: Database, seenId: number, now: number): void {
  const document = new Document<Queue>(database, DOCUMENT);
  const { lastId = 0, open = [] } = document.get() ?? {};
  if (lastId === 0 && seenId === 0) return;
  migrate(database, "commands", MIGRATIONS);
  const expire =
    "UPDATE commands SET command = json_set(command, '$.expires_at', ?, '$.state', 'expired') WHERE id = ?";
  for (const { id, expiresAt } of open) if (expiresAt > now) database.run(expire, iso(now), id);
  document.set({ lastId: Math.max(lastId, seenId), open: [] });
}

/** Commands for the device. Each is handed over again and again until it has a result or expires. */
export class Commands {
  private readonly document: Document<Queue>;

  constructor(
    private readonly core: Core,
    private readonly keyspace: Keyspace,
  ) {
    this.document = new Document(core.database, DOCUMENT);
    core.heartbeats.replying.add((visit) => ({ commands: this.handOver(visit) }));
  }

  get lastId(): number {
    return this.queue.lastId;
  }

  add({ name, args = null, ttl }: NewCommand): DeviceCommand {
    const { core } = this;
    if (new TextEncoder().encode(JSON.stringify(args)).length > COMMAND_LIMITS.argsBytes) {
      throw tooLarge(`The arguments are over the limit of ${COMMAND_LIMITS.argsBytes} bytes. Put the rest in a key.`);
    }
    const { lastId, open } = this.queue;
    if (open.length >= COMMAND_LIMITS.open) {
      const message = `${open.length} commands are waiting, which is the limit. Let them finish, or cancel some.`;
      throw new RoostError(409, "too_many_commands", message);
    }
    const now = core.now();
    const { expectedAt, connected } = core.presence.view();
    const expiresAt = ttl === undefined ? Math.max(now, expectedAt ?? now) + HOUR : now + Math.round(ttl * SECOND);
    const command: DeviceCommand = {
      id: lastId + 1,
      name,
      args,
      state: "queued",
      output: null,
      created_at: iso(now),
      expires_at: iso(expiresAt),
      delivered_at: null,
      finished_at: null,
    };
    core.database.transaction(() => {
      migrate(core.database, "commands", MIGRATIONS);
      this.store(command);
      this.document.set({ lastId: command.id, open: [...open, { id: command.id, expiresAt }] });
      const sweep = "DELETE FROM commands WHERE id <= ? AND id NOT IN (SELECT value FROM json_each(?))";
      core.database.run(sweep, command.id - COMMAND_LIMITS.kept, JSON.stringify(open.map(({ id }) => id)));
    });
    const receivers = this.keyspace.publish(COMMAND_CHANNEL, JSON.stringify(handedOver(command)));
    return connected && receivers > 0 ? this.delivered(command) : command;
  }

  get(id: number): DeviceCommand {
    const [command] = this.select("id = ?", id);
    if (!command) throw new RoostError(404, "command_not_found", `There is no command ${id}, or it is no longer kept.`);
    return command;
  }

  list({ state, limit, cursor = Number.MAX_SAFE_INTEGER }: CommandQuery): CommandList {
    const older = this.select("id < ? ORDER BY id DESC LIMIT ?", cursor, state ? -1 : limit + 1);
    const found = older.filter((command) => !state || command.state === state);
    const { items, next } = pageOf(found, limit, ({ id }) => id);
    return { commands: items, next };
  }

  /** The first result stands. One that comes after the expiry is taken, since the command has run. */
  finish(id: number, ok: boolean, output: string | null): DeviceCommand {
    const command = this.get(id);
    if (command.finished_at !== null) return command;
    const now = iso(this.core.now());
    return this.close({
      ...command,
      state: ok ? "done" : "failed",
      output: output && cutText(output, COMMAND_LIMITS.outputBytes),
      delivered_at: command.delivered_at ?? now,
      finished_at: now,
    });
  }

  cancel(id: number): DeviceCommand {
    const command = this.get(id);
    return isOpen(command) ? this.close({ ...command, state: "expired", expires_at: iso(this.core.now()) }) : command;
  }

  private get queue(): Queue {
    const { lastId, open } = this.document.get() ?? { lastId: 0, open: [] };
    return { lastId, open: open.filter(({ expiresAt }) => expiresAt > this.core.now()) };
  }

  private handOver({ role }: Visit): HeartbeatReply["commands"] {
    return this.queue.open.map(({ id }) => {
      const command = this.get(id);
      if (role === "device" && command.state === "queued") this.delivered(command);
      return handedOver(command);
    });
  }

  private delivered(command: DeviceCommand): DeviceCommand {
    return this.store({ ...command, state: "delivered", delivered_at: iso(this.core.now()) });
  }

  private close(command: DeviceCommand): DeviceCommand {
    const { lastId, open } = this.queue;
    return this.core.database.transaction(() => {
      this.document.set({ lastId, open: open.filter(({ id }) => id !== command.id) });
      return this.store(command);
    });
  }

  private store(command: DeviceCommand): DeviceCommand {
    this.core.database.run("INSERT OR REPLACE INTO commands VALUES (?, ?)", command.id, JSON.stringify(command));
    return command;
  }

  private select(condition: string, ...values: number[]): DeviceCommand[] {
    // The table comes with the first command.
    if (this.lastId === 0) return [];
    const now = iso(this.core.now());
    const rows = this.core.database.all<{ command: string }>(
      `SELECT command FROM commands WHERE ${condition}`,
      ...values,
    );
    return rows.map((row) => {
      const command: DeviceCommand = JSON.parse(row.command);
      return isOpen(command) && command.expires_at <= now ? { ...command, state: "expired" } : command;
    });
  }
}
