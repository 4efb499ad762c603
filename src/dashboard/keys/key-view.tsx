import type { VNode } from "preact";
import { counted, formatBytes } from "../../model/wording.ts";
import { nameOf } from "../format/bytes.ts";
import { bytesIn } from "../net/resp.ts";
import { now } from "../state/clock.ts";
import { useResource } from "../state/resource.ts";
import { may } from "../state/session.ts";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { ConfirmButton, DialogButton } from "../ui/dialog.tsx";
import { Empty } from "../ui/empty.tsx";
import { Facts } from "../ui/facts.tsx";
import { Input } from "../ui/fields.tsx";
import { type Entries, Form } from "../ui/form.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Countdown } from "../ui/time.tsx";
import { CollectionView } from "./collection-view.tsx";
import { COLLECTIONS } from "./collections.ts";
import { ListChart } from "./list-chart.tsx";
import type { OpenedKey } from "./opened-key.ts";
import { StringView } from "./string-view.tsx";

interface Summary {
  type: string;
  size: string;
  expiresAt: number | null;
}

async function summarize({ keyspace, name }: OpenedKey): Promise<Summary> {
  const [type = "", ttl] = (
    await keyspace.all([
      ["TYPE", name],
      ["PTTL", name],
    ])
  ).map(bytesIn);
  const collection = COLLECTIONS.get(type);
  const length = Number(bytesIn(await keyspace.call(collection?.lengthCommand ?? "STRLEN", name)));
  return {
    type,
    size: collection ? counted(length, ...collection.noun) : formatBytes(length),
    expiresAt: Number(ttl) < 0 ? null : now() + Number(ttl),
  };
}

function Expiry({ keyspace, name, onChange }: OpenedKey): VNode {
  async function save(entries: Entries): Promise<void> {
    const seconds = entries.number("seconds");
    await (seconds === undefined ? keyspace.call("PERSIST", name) : keyspace.call("EXPIRE", name, seconds));
    onChange();
  }
  return (
    <DialogButton text="Expiry" title="Set the expiry">
      {(close) => (
        <Form submit="Save" onCancel={close} onSubmit={(entries) => save(entries).then(close)}>
          <Input
            label="Seconds from now"
            name="seconds"
            type="number"
            min={1}
            hint="Leave it empty to keep the key for good"
          />
        </Form>
      )}
    </DialogButton>
  );
}

export function KeyView({ onDeleted, ...opened }: OpenedKey & { onDeleted(): void }): VNode {
  const summary = useResource(`${opened.revision}`, () => summarize(opened));
  const actions = (
    <>
      <Button kind="quiet" icon="refresh" label="Refresh the key" onClick={opened.onChange} />
      {may("write") && (
        <>
          <Expiry {...opened} />
          <ConfirmButton
            kind="danger"
            text="Delete"
            title="Delete this key?"
            verb="Delete key"
            onConfirm={() => opened.keyspace.call("DEL", opened.name).then(onDeleted)}
          >
            <code>{nameOf(opened.name)}</code> and all that it holds will be gone.
          </ConfirmButton>
        </>
      )}
    </>
  );
  return (
    <Card title={nameOf(opened.name)} actions={actions}>
      <Loaded resource={summary}>
        {({ type, size, expiresAt }) => {
          if (type === "none")
            return <Empty title="This key is gone">It has expired, or was deleted or emptied.</Empty>;
          const collection = COLLECTIONS.get(type);
          const expires = expiresAt === null ? "never" : <Countdown until={expiresAt} />;
          return (
            <>
              <Facts look="figures" facts={{ Type: type, Size: size, Expires: expires }} />
              {type === "list" && <ListChart {...opened} />}
              {collection ? (
                <CollectionView key={type} {...opened} collection={collection} />
              ) : (
                <StringView {...opened} />
              )}
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}
