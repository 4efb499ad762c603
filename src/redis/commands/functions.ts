import { Options } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import type { Args, Command, Context } from "../command.ts";
import { CommandError, checkName, checkValueLength } from "../errors.ts";
import { compileGlob } from "../glob.ts";
import type { Interpreter } from "../lua/interpreter.ts";
import { checkCollisions, checkTotalSize, type Library, type LibraryWithCode } from "../lua/libraries.ts";
import { INVALID_NAME, isValidName } from "../lua/registration.ts";
import { logOf, scriptArguments, scriptingOf, surroundingsOf, withInterpreter } from "../lua/scripting.ts";
import { sha1 } from "../lua/sha1.ts";
import { libraryMetadata, withoutShebang } from "../lua/shebang.ts";
import { dumpLibraries, librariesIn } from "../rdb/libraries.ts";
import { map, OK, type Reply, set, status } from "../reply.ts";
import { subcommandSyntaxError } from "../server/table.ts";
import { checkFlushMode, nothingToKill, READING_SCRIPT, WRITING_SCRIPT } from "./script-traits.ts";

function call(context: Context, args: Args, readOnly: boolean): Reply {
  const { libraries } = scriptingOf(context);
  const found = libraries.findFunction(args[1]);
  if (!found) throw new CommandError("ERR Function not found");
  const { library, info } = found;
  const values = scriptArguments(args, "ERR Bad number of keys provided");
  const surroundings = surroundingsOf(context, info.flags, readOnly);
  const source = { sha: library.sha, code: () => withoutShebang(libraries.code(library)) };
  return withInterpreter(context, (interpreter) => interpreter.call(source, info.name, values, surroundings));
}

/** Runs a library's code to learn its functions, and checks that it can stand beside the others. */
function examine(
  context: Context,
  interpreter: Interpreter,
  code: Bytes,
  others: (name: Bytes) => readonly Library[],
): LibraryWithCode {
  const { engine, name } = libraryMetadata(code);
  if (!isValidName(name)) throw new CommandError(`ERR ${INVALID_NAME}`);
  if (engine.toLowerCase() !== "lua") throw new CommandError(`ERR Engine '${engine}' not found`);
  checkName(name);
  const neighbours = others(name);
  if (neighbours.some((other) => other.name === name)) throw new CommandError(`ERR Library '${name}' already exists`);
  const sha = sha1(code);
  const functions = interpreter.load({ sha, code: () => withoutShebang(code) }, { log: logOf(context) });
  if (functions.length === 0) throw new CommandError("ERR No functions registered");
  const library = { name, sha, bytes: code.length, functions, code };
  checkCollisions(library, neighbours);
  return library;
}

function restore(context: Context, args: Args): Reply {
  if (args.length > 4) throw subcommandSyntaxError(args);
  const policy = args.length === 4 ? args[3].toUpperCase() : "APPEND";
  if (!["APPEND", "REPLACE", "FLUSH"].includes(policy)) {
    throw new CommandError("ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.");
  }
  const added: LibraryWithCode[] = [];
  withInterpreter(context, (interpreter) => {
    for (const code of librariesIn(args[2])) {
      checkValueLength(code.length);
      added.push(examine(context, interpreter, code, () => added));
      checkTotalSize(added);
    }
  });
  const { libraries } = scriptingOf(context);
  const isReplaced = ({ name }: Library): boolean => added.some((library) => library.name === name);
  const clash = policy === "APPEND" && libraries.all.find(isReplaced);
  if (clash) throw new CommandError(`ERR Library ${clash.name} already exists`);
  const kept = policy === "FLUSH" ? [] : libraries.all.filter((library) => !isReplaced(library));
  for (const library of added) checkCollisions(library, kept);
  libraries.save(kept, added);
  return OK;
}

function list(context: Context, args: Args): Reply {
  let withCode = false;
  let pattern: Bytes | undefined;
  for (const options = new Options(args, 2); options.remaining > 0; ) {
    const word = options.value();
    if (!withCode && word.toUpperCase() === "WITHCODE") withCode = true;
    else if (pattern !== undefined || word.toUpperCase() !== "LIBRARYNAME") {
      throw new CommandError(`ERR Unknown argument ${word}`);
    } else if (options.remaining === 0) throw new CommandError("ERR library name argument was not given");
    else pattern = options.value();
  }
  const matches = compileGlob(pattern?.toLowerCase() ?? "*");
  const { libraries } = scriptingOf(context);
  const describe = (library: Library): Reply => {
    const functions = library.functions.map(({ name, description, flags }) =>
      map(["name", name, "description", description, "flags", set(flags.map(status))]),
    );
    const code = withCode ? ["library_code", libraries.code(library)] : [];
    return map(["library_name", library.name, "engine", "LUA", "functions", functions, ...code]);
  };
  return libraries.all.filter(({ name }) => matches(name.toLowerCase())).map(describe);
}

export const functionCommands: Command[] = [
  {
    name: "fcall",
    ...WRITING_SCRIPT,
    syntax: "function numkeys [key ...] [arg ...]",
    summary: "Calls a library's function.",
    run: (context, args) => call(context, args, false),
  },
  {
    name: "fcall_ro",
    ...READING_SCRIPT,
    syntax: "function numkeys [key ...] [arg ...]",
    summary: "Calls a function that has the flag no-writes.",
    run: (context, args) => call(context, args, true),
  },
  {
    name: "function|load",
    arity: -3,
    flags: "write denyoom noscript",
    acl: "scripting",
    syntax: "[REPLACE] code",
    summary: "Stores a library of functions.",
    run(context, args) {
      const options = args.slice(2, -1);
      const unknown = options.find((option) => option.toUpperCase() !== "REPLACE");
      if (unknown !== undefined) throw new CommandError(`ERR Unknown option given: ${unknown}`);
      const { libraries } = scriptingOf(context);
      const others = (name: Bytes): Library[] =>
        libraries.all.filter((old) => options.length === 0 || old.name !== name);
      const library = withInterpreter(context, (interpreter) =>
        examine(context, interpreter, args.at(-1) ?? "", others),
      );
      libraries.save(others(library.name), [library]);
      return library.name;
    },
  },
  {
    name: "function|delete",
    arity: 3,
    flags: "write noscript",
    acl: "scripting",
    syntax: "library",
    summary: "Deletes a library.",
    run(context, [, , name]) {
      const { libraries } = scriptingOf(context);
      const kept = libraries.all.filter((library) => library.name !== name);
      if (kept.length === libraries.all.length) throw new CommandError("ERR Library not found");
      libraries.save(kept);
      return OK;
    },
  },
  {
    name: "function|flush",
    arity: -2,
    flags: "write noscript",
    acl: "scripting",
    syntax: "[ASYNC | SYNC]",
    summary: "Deletes all libraries.",
    run(context, args) {
      if (args.length > 3) throw subcommandSyntaxError(args);
      checkFlushMode(args, "ERR FUNCTION FLUSH only supports SYNC|ASYNC option");
      scriptingOf(context).libraries.save([]);
      return OK;
    },
  },
  {
    name: "function|list",
    arity: -2,
    flags: "noscript",
    acl: "scripting",
    syntax: "[LIBRARYNAME pattern] [WITHCODE]",
    summary: "Describes the libraries and their functions.",
    run: list,
  },
  {
    name: "function|stats",
    arity: 2,
    flags: "noscript allow_busy",
    acl: "scripting",
    syntax: "",
    summary: "Counts the libraries and functions.",
    run(context) {
      const { all } = scriptingOf(context).libraries;
      const counts = [
        "libraries_count",
        all.length,
        "functions_count",
        all.flatMap(({ functions }) => functions).length,
      ];
      return map(["running_script", null, "engines", map(["LUA", map(counts)])]);
    },
  },
  {
    name: "function|dump",
    arity: 2,
    flags: "noscript",
    acl: "scripting",
    syntax: "",
    summary: "Gives all libraries as one payload.",
    run(context) {
      const { libraries } = scriptingOf(context);
      return dumpLibraries(libraries.all.map((library) => libraries.code(library)));
    },
  },
  {
    name: "function|restore",
    arity: -3,
    flags: "write denyoom noscript",
    acl: "scripting",
    largeArguments: true,
    syntax: "payload [FLUSH | APPEND | REPLACE]",
    summary: "Stores the libraries of a payload from FUNCTION DUMP.",
    run: restore,
  },
  { name: "function|kill", ...nothingToKill },
];
