import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ImportResult } from "../../model/settings.ts";
import { counted } from "../../model/wording.ts";
import { devicePath, upload, withQuery } from "../net/client.ts";
import { may } from "../state/session.ts";
import { Card } from "../ui/card.tsx";
import { DialogButton } from "../ui/dialog.tsx";
import { DownloadLink } from "../ui/download-link.tsx";
import { Input } from "../ui/fields.tsx";
import { type Entries, Form } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";

export function TransferCard({ id, onImported }: { id: string; onImported(): Promise<void> }): VNode {
  const path = devicePath(id, "config");
  const [result, setResult] = useState<ImportResult>();

  async function importFile(entries: Entries): Promise<void> {
    setResult(await upload<ImportResult>("PUT", path, entries.file("file")));
    await onImported();
  }

  return (
    <Card
      title="Export and import"
      hint={may("write") ? "The exported file holds the secret settings too" : "Secret settings are masked"}
    >
      <div class="cluster">
        <DownloadLink href={withQuery(path, { reveal: may("write") })} name={`${id}-settings.json`}>
          Export
        </DownloadLink>
        {may("write") && (
          <DialogButton icon="upload" text="Import" title="Import settings">
            {(close) => (
              <Form submit="Import file" onCancel={close} onSubmit={(entries) => importFile(entries).then(close)}>
                <Input
                  label="Settings file"
                  name="file"
                  type="file"
                  required
                  hint="A bad value is left out, and the rest apply"
                />
              </Form>
            )}
          </DialogButton>
        )}
      </div>
      {result && (
        <Notice tone={result.rejected.length > 0 || result.warnings?.length ? "late" : "online"}>
          <p>Imported {counted(result.applied.length, "setting")}.</p>
          {result.rejected.map(({ name, reason }) => (
            <p key={name}>
              Rejected <code>{name}</code>: {reason}.
            </p>
          ))}
          {result.warnings?.map((warning) => (
            <p key={warning}>{warning}</p>
          ))}
          {result.ignored.length > 0 && <p>Unknown to this firmware: {result.ignored.join(", ")}.</p>}
        </Notice>
      )}
    </Card>
  );
}
