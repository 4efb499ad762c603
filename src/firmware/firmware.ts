import { DurableObject } from "cloudflare:workers";
import type { Env } from "../env.ts";
import { asRoostError } from "../model/errors.ts";
import { type Image, otherBytes, type Release, unknownImage } from "../model/firmware.ts";
import { type Outcome, outcomeOf, perform } from "../model/operations.ts";
import { streamOf } from "../model/streams.ts";
import { HOUR, iso } from "../model/time.ts";
import { Database } from "../storage/database.ts";
import { DOCUMENTS_TABLE, Document } from "../storage/document.ts";
import { hasSchema, migrate } from "../storage/schema.ts";
import { checkAppImage } from "./app-image.ts";
import { CHUNKS_TABLE, ChunkWriter, readChunks } from "./chunks.ts";
import { Intake } from "./intake.ts";

export type FirmwareOperations = {
  /** `sha256` is what the fleet knows this version by, if it does. */
  "image.store"(release: Release, sha256: string | null, body: ReadableStream<Uint8Array>): Promise<Image>;
  "image.erase"(): Promise<void>;
};

/** What a download asks the object for, as the JSON body of a request. */
export interface Excerpt {
  image: Image;
  start: number;
  end: number;
}

interface Stored {
  image: Image;
  upload: string;
}

const MIGRATIONS = [[DOCUMENTS_TABLE, CHUNKS_TABLE]];

/** The bytes of one version of one firmware. */
export class Firmware extends DurableObject<Env> {
  private database = new Database(this.ctx.storage);
  private uploads = 0;

  private readonly operations: FirmwareOperations = {
    "image.store": (release, sha256, body) => this.store(release, sha256, body),
    "image.erase": () => this.erase(),
  };

  call(name: string, args: unknown[]): Outcome | Promise<Outcome> {
    return outcomeOf(() => perform(this.operations, name, args));
  }

  /** Downloads do not use RPC, because only a response keeps the length of its stream. */
  override async fetch(request: Request): Promise<Response> {
    try {
      const { image, start, end } = await request.json<Excerpt>();
      const stored = this.stored();
      if (stored?.image.sha256 !== image.sha256) throw unknownImage(image);
      const { readable, writable } = new FixedLengthStream(end - start);
      // A device that hangs up ends the pipe, which is no failure of ours.
      streamOf(readChunks(this.database, stored.upload, start, end))
        .pipeTo(writable)
        .catch(() => {});
      return new Response(readable);
    } catch (cause) {
      return asRoostError(cause).toResponse();
    }
  }

  /** Set for the time of an upload, so that one which dies with the object leaves nothing. */
  override async alarm(): Promise<void> {
    if (this.uploads > 0) await this.ctx.storage.setAlarm(Date.now() + HOUR);
    else await this.tidy();
  }

  private stored(): Stored | undefined {
    if (!hasSchema(this.database)) return undefined;
    migrate(this.database, "firmware", MIGRATIONS);
    return new Document<Stored>(this.database, "image").get();
  }

  private async store(release: Release, known: string | null, body: ReadableStream<Uint8Array>): Promise<Image> {
    const { database } = this;
    const upload = crypto.randomUUID();
    migrate(database, "firmware", MIGRATIONS);
    const writer = this.stored() ? undefined : new ChunkWriter(database, upload);
    this.uploads++;
    try {
      await this.ctx.storage.setAlarm(Date.now() + HOUR);
      const intake = new Intake(body, (bytes) => writer?.write(bytes));
      const chip = await checkAppImage(intake);
      const [md5, sha256] = [intake.md5.digest("hex"), intake.sha256.digest("hex")];
      const earlier = this.stored()?.image;
      if ((earlier?.sha256 ?? known ?? sha256) !== sha256) throw otherBytes(release);
      if (earlier) return earlier;
      const image = { ...release, size: intake.size, md5, sha256, chip, created_at: iso(Date.now()) };
      writer?.flush();
      new Document<Stored>(database, "image").set({ image, upload });
      return image;
    } finally {
      this.uploads--;
      await this.tidy();
    }
  }

  private async tidy(): Promise<void> {
    if (this.uploads > 0) return;
    const stored = this.stored();
    if (!stored) return this.erase();
    this.database.run("DELETE FROM chunks WHERE upload < ?1 OR upload > ?1", stored.upload);
    await this.ctx.storage.deleteAlarm();
  }

  private async erase(): Promise<void> {
    this.database.retired = true;
    this.database = new Database(this.ctx.storage);
    await this.ctx.blockConcurrencyWhile(async () => {
      await this.ctx.storage.deleteAlarm();
      await this.ctx.storage.deleteAll();
    });
  }
}
