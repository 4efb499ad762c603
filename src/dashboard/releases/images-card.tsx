import type { VNode } from "preact";
import type { Image } from "../../model/firmware.ts";
import { LIMITS } from "../../model/limits.ts";
import { formatBytes } from "../../model/wording.ts";
import { apiPath, send, upload } from "../net/client.ts";
import type { Resource } from "../state/resource.ts";
import { may } from "../state/session.ts";
import { Card } from "../ui/card.tsx";
import { ConfirmButton, DialogButton } from "../ui/dialog.tsx";
import { Empty } from "../ui/empty.tsx";
import { Input } from "../ui/fields.tsx";
import type { Entries } from "../ui/form.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Ago } from "../ui/time.tsx";
import { toast } from "../ui/toasts.tsx";
import { UploadForm } from "../ui/upload-form.tsx";

export function ImagesCard({ images }: { images: Resource<Image[]> }): VNode {
  async function add(entries: Entries, onProgress: (share: number) => void): Promise<void> {
    const file = entries.file("file");
    // A browser that is refused in mid-upload reports a broken connection, and not the reason.
    if (file.size > LIMITS.firmwareBytes)
      throw new Error(`The file is over the limit of ${formatBytes(LIMITS.firmwareBytes)}.`);
    const path = apiPath("firmware", entries.text("name"), entries.text("version"));
    const { name, version, chip } = await upload<Image>("PUT", path, file, onProgress);
    toast(`Uploaded ${name} ${version}, for the ${chip}`);
    await images.reload();
  }

  function row({ name, version, chip, size, sha256, created_at }: Image): VNode {
    return (
      <li key={`${name}/${version}`}>
        <span class="grow">
          <span class="name">{name}</span> {version}
          <small title={`SHA-256 ${sha256}`}>
            {chip} · {formatBytes(size)} · <Ago time={created_at} />
          </small>
        </span>
        {may("admin") && (
          <ConfirmButton
            kind="quiet"
            icon="trash"
            label={`Delete ${name} ${version}`}
            title={`Delete ${name} ${version}?`}
            verb="Delete image"
            onConfirm={() => send("DELETE", apiPath("firmware", name, version)).then(images.reload)}
          >
            Devices that run it carry on. An image that a pin or a rollout uses cannot be deleted.
          </ConfirmButton>
        )}
      </li>
    );
  }

  const button = may("admin") && (
    <DialogButton icon="upload" text="Upload" title="Upload an image">
      {(close) => (
        <UploadForm submit="Upload image" onCancel={close} onSubmit={(...given) => add(...given).then(close)}>
          <Input
            label="File"
            name="file"
            type="file"
            accept=".bin"
            required
            hint="The app alone, such as Sketch.ino.bin or firmware.bin"
          />
          <div class="pair">
            <Input label="Name" name="name" initial={images.data?.[0]?.name} required />
            <Input
              label="Version"
              name="version"
              placeholder="1.0.0"
              required
              hint="A version never changes its bytes"
            />
          </div>
        </UploadForm>
      )}
    </DialogButton>
  );
  return (
    <Card title="Images" actions={button}>
      <Loaded resource={images}>
        {(known) =>
          known.length > 0 ? (
            <ul class="rows">{known.map(row)}</ul>
          ) : (
            <Empty title="No images yet">Each is checked as the boot loader would check it.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
