import type { VNode } from "preact";
import type { CommandList, DeviceCommand } from "../../model/commands.ts";
import { devicePath, get, send, sendText } from "../net/client.ts";
import { eagerSince, useResource } from "../state/resource.ts";
import { may } from "../state/session.ts";
import { Badge, type Tone } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { ConfirmButton, DialogButton } from "../ui/dialog.tsx";
import { Input, TextArea } from "../ui/fields.tsx";
import { Form } from "../ui/form.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Ago } from "../ui/time.tsx";

const SHOWN = 10;

const STATES: Record<DeviceCommand["state"], { tone: Tone; children: string }> = {
  queued: { tone: "new", children: "Queued" },
  delivered: { tone: "late", children: "Delivered" },
  done: { tone: "online", children: "Done" },
  failed: { tone: "offline", children: "Failed" },
  expired: { tone: "paused", children: "Expired" },
};

function waits({ state }: DeviceCommand): boolean {
  return state === "queued" || state === "delivered";
}

function pace(list: CommandList | undefined): number | undefined {
  const newest = list?.commands.find(waits);
  return newest && eagerSince(Date.parse(newest.created_at));
}

/** JSON goes as it was typed, since parsing it would round a long number. */
function checkedJson(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    throw new Error('The arguments are not JSON. Write them as in {"times": 3}, and put plain text in quotes.');
  }
}

export function CommandsCard({ id }: { id: string }): VNode {
  const path = devicePath(id, "commands");
  const list = useResource(id, () => get<CommandList>(path, { limit: SHOWN }), pace);
  const queue = (name: string, args = "null"): Promise<void> =>
    sendText("POST", path, `{"name":${JSON.stringify(name)},"args":${checkedJson(args)}}`).then(list.reload);

  function row(command: DeviceCommand): VNode {
    const { id: number, name, args, state, output, created_at } = command;
    return (
      <li key={number}>
        <span class="grow">
          <code class="name">{name}</code>{" "}
          {(args ?? null) !== null && <code class="muted">{JSON.stringify(args)}</code>}
          <small>
            <Ago time={created_at} />
          </small>
        </span>
        <Badge {...STATES[state]} />
        {may("write") && waits(command) && (
          <Button
            kind="quiet"
            icon="close"
            label={`Cancel ${name}`}
            onClick={() => send("DELETE", `${path}/${number}`).then(list.reload)}
          />
        )}
        {may("write") && !waits(command) && (
          <Button
            kind="quiet"
            icon="refresh"
            label={`Send ${name} again`}
            onClick={() => queue(name, JSON.stringify(args))}
          />
        )}
        {output && <pre class="whole value">{output}</pre>}
      </li>
    );
  }

  return (
    <Card title="Device commands" hint="A sleeping device gets them with its next heartbeat">
      {may("write") && (
        <div class="cluster">
          <ConfirmButton text="Reboot" title="Reboot the device?" verb="Reboot now" onConfirm={() => queue("reboot")}>
            It restarts as soon as it gets the command.
          </ConfirmButton>
          <Button onClick={() => queue("forcentp")}>Set clock</Button>
          <DialogButton text="Other…" title="Send a command">
            {(close) => (
              <Form
                submit="Send"
                onCancel={close}
                onSubmit={(entries) => queue(entries.text("name"), entries.text("args") || undefined).then(close)}
              >
                <Input label="Name" name="name" required hint="One that the firmware knows" />
                <TextArea label="Arguments" name="args" hint="Optional, as JSON" />
              </Form>
            )}
          </DialogButton>
        </div>
      )}
      <Loaded resource={list}>
        {({ commands }) =>
          commands.length > 0 ? (
            <ul class="rows">{commands.map(row)}</ul>
          ) : (
            <p class="muted small">No command has been sent yet.</p>
          )
        }
      </Loaded>
    </Card>
  );
}
