import { holds, type Role, type Visit } from "../model/access.ts";
import type { DeviceChange, DeviceView, IssuedToken, NewToken, TokenList } from "../model/device.ts";
import type { EventPage, EventQuery } from "../model/events.ts";
import type { Heartbeat, HeartbeatReply, History, HistoryQuery, StatusDocument } from "../model/heartbeat.ts";
import { type LogLine, type LogPage, type LogQuery, logText } from "../model/logs.ts";
import { type Body, bodyOf, type Written, written } from "../model/written.ts";
import type { Core } from "./core.ts";
import { statusDocument } from "./status-document.ts";
import { Throttle } from "./throttle.ts";

export type CoreOperations = {
  "device.admit"(visit: Visit): Role;
  "device.get"(visit: Visit): DeviceView;
  "device.change"(visit: Visit, change: DeviceChange): Promise<DeviceView>;
  "device.statusDocument"(visit: Visit): StatusDocument;
  "tokens.issue"(visit: Visit, token: NewToken): IssuedToken;
  "tokens.list"(visit: Visit, page: { limit: number; cursor?: string }): TokenList;
  "tokens.revoke"(visit: Visit, id: string): void;
  "heartbeats.take"(visit: Visit, beat: Heartbeat): HeartbeatReply;
  "heartbeats.history"(visit: Visit, query: HistoryQuery): Written<History>;
  "events.page"(visit: Visit, query: EventQuery): Written<EventPage>;
  "logs.append"(visit: Visit, lines: LogLine[]): number;
  "logs.page"(visit: Visit, query: LogQuery): LogPage;
  "logs.json"(visit: Visit, query: LogQuery): Written<LogPage>;
  "logs.text"(visit: Visit, query: LogQuery): Body;
  "logs.clear"(visit: Visit): void;
};

export function coreOperations(core: Core): CoreOperations {
  const throttle = new Throttle(core.now);
  return {
    "device.admit": ({ role }) => role,
    "device.get": () => core.view(),
    "device.change": async (_, change) => {
      core.database.transaction(() => {
        core.identity.change(change);
        core.presence.wake();
        core.reports.changed();
      });
      await core.reports.deliver();
      return core.view();
    },
    "device.statusDocument": ({ role }) => {
      const document = statusDocument(core);
      return holds(role, "read") ? document : { ...document, log: [] };
    },
    "tokens.issue": (_, token) => core.tokens.issue(token),
    "tokens.list": (_, page) => core.tokens.list(page),
    "tokens.revoke": (_, id) => core.tokens.revoke(id),
    "heartbeats.take": (visit, beat) => {
      throttle.take();
      return core.heartbeats.take(visit, beat);
    },
    "heartbeats.history": (_, query) => written(core.vitals.history(query)),
    "events.page": (_, query) => written(core.events.page(query)),
    "logs.append": (visit, lines) => {
      throttle.take();
      return core.database.transaction(() => {
        core.presence.touch(visit);
        return core.logs.append(lines);
      });
    },
    "logs.page": (_, query) => core.logs.page(query),
    "logs.json": (_, query) => written(core.logs.page(query)),
    "logs.text": (_, query) => bodyOf(core.logs.page(query).entries.map(logText).join("")),
    "logs.clear": () => core.logs.clear(),
  };
}
