import type { Bytes } from "../bytes.ts";
import { untilZero } from "../c-conversions.ts";
import type { Args, Command } from "../command.ts";
import { CommandError, wrongArity } from "../errors.ts";
import { type FoundKey, keysBySpecs } from "../key-specs.ts";
import { status } from "../reply.ts";
import type { Call } from "./call.ts";

/** A command that needs more of the server than a Context shows. */
export interface ServerCommand extends Command {
  run(call: Call, args: Args): ReturnType<Command["run"]>;
  /** The channels that ACL rules must allow. Patterns must equal an allowed one. */
  channels?(args: Args): { names: Bytes[]; patterns?: boolean };
}

/** In the order in which Redis lists them. */
export const CATEGORIES = (
  "keyspace read write set sortedset list hash string bitmap hyperloglog geo stream pubsub admin fast slow " +
  "blocking dangerous connection transaction scripting"
).split(" ");

/** A table entry with all that follows from it worked out. */
export class Definition {
  readonly name: string;
  readonly flags: ReadonlySet<string>;
  readonly categories: ReadonlySet<string>;
  readonly subcommands = new Map<string, Definition>();
  readonly writes: boolean;
  readonly needsMemory: boolean;
  readonly isScript: boolean;
  readonly isFast: boolean;
  /** A read grant may not run it. */
  readonly changes: boolean;
  /** False for a command that is only there to say why it is refused. */
  readonly isOffered: boolean;

  constructor(
    readonly command: ServerCommand,
    readonly group: string,
  ) {
    this.name = command.name;
    const flags = new Set(command.flags.split(" ").filter(Boolean));
    const categories = new Set(command.acl?.split(" "));
    if (flags.has("readonly") && !categories.has("scripting")) categories.add("read");
    if (flags.has("admin")) categories.add("dangerous");
    for (const flag of ["write", "admin", "pubsub", "fast", "blocking"]) if (flags.has(flag)) categories.add(flag);
    if (!categories.has("fast")) categories.add("slow");
    this.flags = flags;
    this.categories = categories;
    this.writes = flags.has("write");
    this.needsMemory = flags.has("denyoom");
    this.isScript = categories.has("scripting");
    this.isFast = flags.has("fast");
    this.changes = this.writes || flags.has("changes");
    this.isOffered = !flags.has("refused");
  }

  accepts(args: readonly Bytes[]): args is Args {
    const { arity } = this.command;
    return arity > 0 ? args.length === arity : args.length >= -arity;
  }

  keysIn(args: Args): FoundKey[] {
    const { command } = this;
    const found = command.findKeys ? command.findKeys(args) : keysBySpecs(command.keys ?? [], args);
    return found.filter(({ flags }) => !flags.includes("not_key"));
  }
}

/** How much of a client's words an error message repeats. */
const QUOTED_BYTES = 128;
const quoted = (word: Bytes, length: number): Bytes => untilZero(word.slice(0, length));

export class CommandTable {
  /** The commands and containers that it adds to its base, without subcommands. */
  private readonly own = new Map<string, Definition>();
  /** The same under upper-case names too, which saves most calls a conversion. */
  private readonly spellings = new Map<string, Definition>();
  /** A client that sends many commands mostly repeats one, and comparing a name is cheaper than looking it up. */
  private last: { name: Bytes; definition: Definition } | undefined;

  /** The base is shared and not copied, which would take 11 KB for each device that is awake. */
  constructor(
    groups: Record<string, readonly ServerCommand[]>,
    private readonly base?: CommandTable,
  ) {
    for (const [group, commands] of Object.entries(groups)) {
      for (const command of commands) {
        const [name = "", subcommand] = command.name.split("|");
        const definition = new Definition(command, group);
        if (subcommand === undefined) this.add(definition);
        else this.container(name, definition).subcommands.set(subcommand, definition);
      }
    }
  }

  /** The commands and containers, without subcommands. */
  get commands(): Map<string, Definition> {
    return new Map([...(this.base?.commands ?? []), ...this.own]);
  }

  /** Every command and subcommand. */
  all(): Definition[] {
    return [...this.commands.values()].flatMap((definition) => [definition, ...definition.subcommands.values()]);
  }

  offered(): Definition[] {
    return this.all().filter((definition) => definition.isOffered);
  }

  /** By its full name, such as `client|list`. */
  named(name: Bytes): Definition | undefined {
    const [first = "", second, third] = name.toLowerCase().split("|", 3);
    const definition = third === undefined ? this.exactly(first) : undefined;
    return second === undefined ? definition : definition?.subcommands.get(second);
  }

  find(args: readonly Bytes[]): Definition | undefined {
    const definition = this.spelled(args[0] ?? "");
    if (definition === undefined || definition.subcommands.size === 0 || args[1] === undefined) return definition;
    return definition.subcommands.get(args[1].toLowerCase());
  }

  /** Why `find` found nothing. */
  unknown([name = "", ...rest]: readonly Bytes[]): CommandError {
    if (this.exactly(name.toLowerCase())) {
      const subcommand = quoted(rest[0] ?? "", QUOTED_BYTES);
      return new CommandError(`ERR unknown subcommand '${subcommand}'. Try ${name.toUpperCase()} HELP.`);
    }
    let words = "";
    for (const word of rest)
      if (words.length < QUOTED_BYTES) words += `'${quoted(word, QUOTED_BYTES - words.length)}' `;
    return new CommandError(`ERR unknown command '${quoted(name, QUOTED_BYTES)}', with args beginning with: ${words}`);
  }

  private spelled(name: Bytes): Definition | undefined {
    if (this.last !== undefined && this.last.name === name) return this.last.definition;
    const definition = this.exactly(name) ?? this.exactly(name.toLowerCase());
    if (definition) this.last = { name, definition };
    return definition;
  }

  private exactly(name: Bytes): Definition | undefined {
    return this.base?.exactly(name) ?? this.spellings.get(name);
  }

  private add(definition: Definition): void {
    this.own.set(definition.name, definition);
    this.spellings.set(definition.name, definition).set(definition.name.toUpperCase(), definition);
  }

  private container(name: string, { group, categories }: Definition): Definition {
    const bare: Command = {
      name,
      arity: -2,
      flags: "",
      syntax: "subcommand [argument ...]",
      summary: `The ${name.toUpperCase()} subcommands.`,
      run() {
        throw wrongArity(name);
      },
    };
    const container = this.own.get(name) ?? new Definition(bare, group);
    if (container.subcommands.size > 0) return container;
    const help: Command = {
      name: `${name}|help`,
      arity: 2,
      flags: "loading stale",
      acl: ["keyspace", "stream", "connection", "scripting"].find((category) => categories.has(category)),
      syntax: "",
      summary: "Lists the subcommands.",
      run: () => helpLines(container).map(status),
    };
    container.subcommands.set("help", new Definition(help, group));
    this.add(container);
    return container;
  }
}

function helpLines({ name, subcommands }: Definition): string[] {
  const lines = [...subcommands]
    .filter(([, { isOffered }]) => isOffered)
    .flatMap(([subcommand, { command }]) => [
      `${subcommand.toUpperCase()} ${command.syntax}`.trim(),
      `    ${command.summary}`,
    ]);
  return [`${name.toUpperCase()} <subcommand> [<arg> ...]. Subcommands are:`, ...lines];
}

/** For a subcommand whose arity is right but whose words are not. */
export function subcommandSyntaxError([name, subcommand]: Args): CommandError {
  const word = quoted(subcommand, QUOTED_BYTES);
  return new CommandError(
    `ERR unknown subcommand or wrong number of arguments for '${word}'. Try ${name.toUpperCase()} HELP.`,
  );
}
