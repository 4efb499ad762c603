import { z } from "zod";
import { KIB, MIB } from "./limits.ts";
import { TRUNK_PROTOCOL } from "./trunk.ts";

/** What both ends of `GET /v1/devices/{id}/resp` agree on. `docs/connecting.md` describes it. */
export const MUX_PROTOCOL = "roost.mux.v1";

/** The subprotocol of each mode that has one. */
export const SUBPROTOCOLS: Partial<Record<SocketMode, string>> = { mux: MUX_PROTOCOL, trunk: TRUNK_PROTOCOL };

export const FRAME_BYTES = { least: 16, usual: 8 * KIB, most: MIB } as const;

/** Text messages that are not RESP. */
export const CONTROL = {
  ping: "ping",
  pong: "pong",
  /** Asks for `roost:synced <json>` once every earlier command has its reply. */
  sync: "roost:sync",
  synced: "roost:synced ",
  /** Asks for the replies that are ready, and then a close. */
  end: "roost:end",
  /** Follows a `sync`. Asks for a close in place of its answer, if a blocking command makes that wait. */
  endIfBlocked: "roost:end-if-blocked",
  /** Asks for `roost:ticket <ticket>`, which lets a trunk stand in for the socket. */
  ticket: "roost:ticket",
} as const;

/** The reason in the close that `endIfBlocked` asked for. */
export const ENDED_BLOCKED = "it was blocked";

/** The JSON of a `synced` message. */
export const syncedSchema = z.object({
  protocol: z.number(),
  db: z.number(),
  /** Inside MULTI, or subscribed in RESP2. */
  engaged: z.boolean(),
  /** The keyspace's default user has no password, so it would accept any. */
  nopass: z.boolean(),
});
export type Synced = z.infer<typeof syncedSchema>;

/** What the Worker asks of a Device object when it opens a socket. The feeds are its own, and carry JSON lines. */
export const socketRequestSchema = z.object({
  mode: z.enum(["resp", "mux", "trunk", "feed", "internal-feed"]),
  max_frame: z.coerce.number(),
});
export type SocketMode = z.infer<typeof socketRequestSchema>["mode"];
