import type { Bytes } from "../bytes.ts";
import { untilZero } from "../c-conversions.ts";
import { CommandError } from "../errors.ts";
import { error, type Reply } from "../reply.ts";
import { COST, spend } from "../work.ts";
import { ReplyReader, raiseError } from "./conversion.ts";
import { FUEL, KEPT_SCRIPT_MEMORY } from "./limits.ts";
import { Machine } from "./machine.ts";
import { Random } from "./random.ts";
import type { Surroundings } from "./redis-library.ts";
import { type FunctionInfo, readRegistration } from "./registration.ts";
import { chooseEnvironment, Sandbox, type SandboxHost } from "./sandbox.ts";
import { FIRST_UPVALUE, GLOBALS, type HostFunction, Lua, REGISTRY } from "./stack.ts";

/** Lua code that the interpreter keeps compiled under its digest, and asks for only when it has not. */
export interface Source {
  readonly sha: string;
  code(): Bytes;
}

export interface Arguments {
  readonly keys: readonly Bytes[];
  readonly values: readonly Bytes[];
}

/** Whose scripts these are. The interpreter is wiped whenever it passes from one tenant to another. */
export type Tenant = symbol;

const NOWHERE: Surroundings = { log: () => undefined };
const ERROR_HANDLER = "error handler";
/** Where `redis.register_function` puts callbacks while a library is loaded. */
const CALLBACKS = "callbacks";
const MAX_FUNCTIONS = 10_000;
const LONGEST_ERROR = 64 * 1024;

/** One for each isolate, whatever the number of keyspaces in it. */
const interpreters = new WeakMap<WebAssembly.Module, Interpreter>();

/** Runs scripts and libraries. As in Redis, each of the two has a Lua state of its own. */
export class Interpreter {
  private readonly machine: Machine;
  private readonly functions: HostFunction[] = [];
  private readonly scripts: Lua;
  private readonly libraries: Lua;
  private readonly pristine: Uint8Array;
  private tenant: Tenant | null = null;
  private random = new Random();
  private surroundings = NOWHERE;
  private registered: Map<Bytes, FunctionInfo> | null = null;
  /** Where the script was when it failed. */
  private location: Bytes | null = null;

  /** Lends the isolate's interpreter for one command, with one tank of fuel. */
  static use<T>(module: WebAssembly.Module, tenant: Tenant, work: (interpreter: Interpreter) => T): T {
    const interpreter = interpreters.get(module) ?? new Interpreter(module);
    const { machine } = interpreter;
    // While it is lent it is off the shelf, in case a command's hook runs a script of its own.
    interpreters.delete(module);
    if (interpreter.tenant !== tenant) {
      machine.restore(interpreter.pristine);
      interpreter.random = new Random();
      interpreter.tenant = tenant;
    }
    machine.refuel(FUEL.script);
    try {
      return work(interpreter);
    } catch (thrown) {
      // An exception that went through Lua's frames left them half done.
      if (!(thrown instanceof Refusal)) interpreter.tenant = null;
      throw machine.explain(thrown);
    } finally {
      interpreter.surroundings = NOWHERE;
      interpreter.registered = null;
      if (machine.memoryBytes <= KEPT_SCRIPT_MEMORY) interpreters.set(module, interpreter);
      spend(COST.step * (FUEL.script - machine.api.fuel.value));
    }
  }

  private constructor(module: WebAssembly.Module) {
    this.machine = new Machine(module, (state) => {
      const lua = new Lua(this.machine, state);
      this.machine.burn(FUEL.hostCall);
      return this.functions[lua.number(FIRST_UPVALUE)]?.(lua) ?? 0;
    });
    const host: SandboxHost = {
      pushFunction: (lua, run) => lua.pushHostFunction(this.functions.push(run) - 1),
      surroundings: () => this.surroundings,
      random: () => this.random,
      registerFunction: (lua) => this.register(lua),
    };
    const newState = (): Lua => {
      const lua = new Lua(this.machine, this.machine.newState());
      host.pushFunction(lua, (failed) => this.locateError(failed));
      lua.setField(REGISTRY, ERROR_HANDLER);
      return lua;
    };
    this.scripts = newState();
    this.libraries = newState();
    new Sandbox(this.scripts, host).forScripts();
    new Sandbox(this.libraries, host).forLibraries();
    this.pristine = this.machine.snapshot();
  }

  /** Throws Redis's error for a script that does not compile. */
  compile({ sha, code }: Source): void {
    const lua = this.scripts;
    lua.top = 0;
    if (lua.pushField(REGISTRY, sha) === "function") return;
    if (!lua.compile(code(), "@user_script")) {
      throw new Refusal(`ERR Error compiling script (new function): ${errorText(lua)}`);
    }
    lua.setField(REGISTRY, sha);
  }

  /** Runs a script that has been compiled. */
  evaluate(sha: string, { keys, values }: Arguments, surroundings: Surroundings): Reply {
    const lua = this.scripts;
    lua.top = 0;
    lua.lock(GLOBALS, false);
    pushStrings(lua, keys);
    lua.setField(GLOBALS, "KEYS");
    pushStrings(lua, values);
    lua.setField(GLOBALS, "ARGV");
    lua.lock(GLOBALS);
    lua.pushField(REGISTRY, ERROR_HANDLER);
    lua.pushField(REGISTRY, sha);
    return this.run(lua, sha, surroundings);
  }

  /** Runs a library's code and gives the functions that it registered. */
  load({ sha, code }: Source, surroundings = NOWHERE): FunctionInfo[] {
    const lua = this.libraries;
    lua.top = 0;
    chooseEnvironment(lua, "loading");
    if (!lua.compile(code(), "@user_function")) throw new Refusal(`ERR Error compiling function: ${errorText(lua)}`);
    const registered = new Map<Bytes, FunctionInfo>();
    lua.pushTable();
    lua.setField(REGISTRY, CALLBACKS);
    [this.registered, this.surroundings] = [registered, surroundings];
    const loaded = lua.protectedCall(0);
    this.registered = null;
    if (!loaded) throw new Refusal(`ERR Error registering functions: ${errorText(lua, "ERR ")}`);
    lua.top = 0;
    lua.pushField(REGISTRY, CALLBACKS);
    lua.setField(REGISTRY, sha);
    return [...registered.values()];
  }

  /** Runs one of a library's functions, after loading the library if it is not in the interpreter. */
  call(library: Source, name: Bytes, { keys, values }: Arguments, surroundings: Surroundings): Reply {
    const lua = this.libraries;
    lua.top = 0;
    if (lua.pushField(REGISTRY, library.sha) === "nil") this.load(library);
    lua.top = 0;
    chooseEnvironment(lua, "running");
    lua.pushField(REGISTRY, ERROR_HANDLER);
    lua.pushField(REGISTRY, library.sha);
    lua.pushField(-1, name);
    lua.replace(-2);
    pushStrings(lua, keys);
    pushStrings(lua, values);
    return this.run(lua, name, surroundings);
  }

  /** The stack holds the error handler, the function and its arguments. */
  private run(lua: Lua, name: Bytes, surroundings: Surroundings): Reply {
    this.surroundings = surroundings;
    this.location = null;
    if (lua.protectedCall(lua.top - 2, 1)) {
      lua.top = 2;
      return new ReplyReader(lua, surroundings.session?.protocol ?? 2).take();
    }
    const text = errorText(lua, "ERR ");
    return error(this.location === null ? text : `${text} script: ${name}, on ${this.location}.`);
  }

  /** Lua calls this while the failed function is still on the call stack. */
  private locateError(lua: Lua): number {
    const raiser = lua.frame(1);
    const frame = raiser?.native ? lua.frame(2) : raiser;
    this.location = frame && `${frame.source.slice(0, LONGEST_ERROR)}:${frame.line}`;
    return 1;
  }

  private register(lua: Lua): number {
    if (!this.registered) return raiseError(lua, "redis.register_function can only be called on FUNCTION LOAD command");
    const info = readRegistration(lua);
    if (this.registered.has(info.name)) raiseError(lua, "Function already exists in the library");
    if (this.registered.size >= MAX_FUNCTIONS) raiseError(lua, `A library can have ${MAX_FUNCTIONS} functions at most`);
    this.registered.set(info.name, info);
    lua.pushField(REGISTRY, CALLBACKS);
    lua.insert(-2);
    lua.setField(-2, info.name);
    return 0;
  }
}

/** An error after which the interpreter is still in order. */
export class Refusal extends CommandError {}

function pushStrings(lua: Lua, strings: readonly Bytes[]): void {
  lua.pushArray(strings, (item) => lua.push(item));
}

/** The error value on top as text. A table brings its own code, and anything else gets `code` in front. */
function errorText(lua: Lua, code = ""): Bytes {
  const type = lua.type(-1);
  if (type === "table") lua.pushField(-1, "err");
  const text = lua.string(-1)?.slice(0, LONGEST_ERROR);
  if (type === "table") return untilZero(text ?? "ERR unknown error");
  return code + untilZero(text ?? (type === "boolean" ? String(lua.boolean(-1)) : type));
}
