import type { Visit } from "../../model/access.ts";
import { asRoostError, RoostError } from "../../model/errors.ts";
import { decode } from "../../model/text.ts";
import { fromText, toBinary } from "../../redis/bytes.ts";
import type { Command } from "../../redis/command.ts";
import { CommandError, StorageError } from "../../redis/errors.ts";
import { error, type Reply } from "../../redis/reply.ts";
import type { Commits } from "./commits.ts";
import { Session } from "./session.ts";

/** A `ROOST.*` command of another part of the device. */
export interface DeviceCommand extends Pick<Command, "name" | "arity" | "syntax" | "summary"> {
  /** It may write, so a read token cannot run it. */
  changes: boolean;
  /**
   * Gets the arguments after the name, as text, and whether some were read as Latin-1. A string that it answers is
   * text too. It may write to the database itself, and fails by throwing a RoostError. While a promise is pending,
   * only the calling connection waits.
   */
  run(args: string[], visit: Visit, guessed: boolean): Reply | Promise<Reply>;
}

const OWN_VISIT: Visit = { role: "admin", tokenId: null, origin: { address: null } };

const encoded = (reply: Reply): Reply => (typeof reply === "string" ? fromText(reply) : reply);

export function failureOf(cause: unknown): CommandError | StorageError {
  if (cause instanceof CommandError || cause instanceof StorageError) return cause;
  if (cause instanceof RoostError && cause.code === "storage_failed") return new StorageError(cause);
  return new CommandError(fromText(`ERR ${asRoostError(cause).message}`));
}

export function tableEntry({ changes, run, ...entry }: DeviceCommand, commits: () => Commits): Command {
  return {
    ...entry,
    flags: changes ? "changes noscript" : "noscript",
    run(context, [, ...args]) {
      const { sink } = context.connection;
      const visit = sink instanceof Session ? sink.visit : OWN_VISIT;
      const decoded = args.map((arg) => decode(toBinary(arg)));
      const texts = decoded.map(({ text }) => text);
      const guessed = decoded.some((arg) => arg.guessed);
      // What it writes itself must be stored together with its ROOST.ONCE number or the rest of its transaction.
      if (changes) commits().hurry();
      try {
        const reply = commits().uninterrupted(() => run(texts, visit, guessed));
        if (!(reply instanceof Promise)) return encoded(reply);
        return context.later(reply.then(encoded, (cause) => error(failureOf(cause).message)));
      } catch (cause) {
        throw failureOf(cause);
      }
    },
  };
}
