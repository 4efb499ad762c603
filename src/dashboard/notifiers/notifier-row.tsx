import type { VNode } from "preact";
import type { NotifierView } from "../../model/notifiers.ts";
import { counted } from "../../model/wording.ts";
import { formatPeriod } from "../format/dates.ts";
import { apiPath, send } from "../net/client.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ConfirmButton } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { Ago } from "../ui/time.tsx";
import { toast } from "../ui/toasts.tsx";
import { EVENT_NAMES, KIND_NAMES } from "./notifier-fields.tsx";

function scopeOf({ events, tags, remind, pending, dropped }: NotifierView): string {
  const parts = [
    events.length > 0 ? events.map((event) => EVENT_NAMES[event]).join(", ") : "All events",
    tags.length > 0 ? `tags ${tags.join(", ")}` : "all devices",
    remind && `reminds every ${formatPeriod(remind)}`,
    pending && `${counted(pending, "alert")} waiting`,
    dropped && `${counted(dropped, "alert")} given up`,
  ];
  return parts.filter(Boolean).join(" · ");
}

export function NotifierRow({ notifier, onChange }: { notifier: NotifierView; onChange(): Promise<void> }): VNode {
  const { id, kind, url, last_error, last_delivery } = notifier;
  const name = notifier.name || KIND_NAMES[kind];
  const path = apiPath("notifiers", id);

  async function test(): Promise<void> {
    await send("POST", `${path}/test`).finally(onChange);
    toast(`${name} took the test alert`);
  }

  return (
    <li>
      <span class="grow wide">
        <bdi class="name">{name}</bdi> <span class="tag">{KIND_NAMES[kind]}</span>
        <small class="mono">{url}</small>
        <small>{scopeOf(notifier)}</small>
      </span>
      {last_error ? (
        <Badge tone="offline">Failing</Badge>
      ) : last_delivery ? (
        <Badge tone="online">
          Sent <Ago time={last_delivery} />
        </Badge>
      ) : (
        <Badge tone="paused">Not used yet</Badge>
      )}
      <Button label={`Test ${name}`} onClick={test}>
        Test
      </Button>
      <ConfirmButton
        kind="quiet"
        icon="trash"
        label={`Remove ${name}`}
        title={`Remove ${name}?`}
        verb="Remove notifier"
        onConfirm={() => send("DELETE", path).then(onChange)}
      >
        Alerts that still wait for it are dropped.
      </ConfirmButton>
      {last_error && (
        <div class="whole">
          <Notice>{last_error}</Notice>
        </div>
      )}
    </li>
  );
}
