import { untilZero } from "../c-conversions.ts";
import type { Random } from "./random.ts";
import {
  answer,
  CONSTANTS,
  EVAL_FUNCTIONS,
  REPLICATION_CONSTANTS,
  redisFunctions,
  type Surroundings,
} from "./redis-library.ts";
import { GLOBALS, type HostFunction, type Lua, REGISTRY } from "./stack.ts";
import { STRUCT } from "./struct.ts";
import { intArgument, widenFormat, widenToNumber } from "./wide-integers.ts";

/** What the functions of the sandbox need from the interpreter. */
export interface SandboxHost {
  /** Pushes a function of the host. */
  pushFunction(lua: Lua, run: HostFunction): void;
  surroundings(): Surroundings;
  random(): Random;
  registerFunction: HostFunction;
}

/** Names in the registry for the two sets of globals that a library sees. */
const ENVIRONMENT = { loading: "loading", running: "running" } as const;

const missingGlobal: HostFunction = (lua) => {
  if (lua.top !== 2) lua.fail("Wrong number of arguments to luaProtectedTableError");
  const name = lua.string(2) ?? lua.fail("Second argument to luaProtectedTableError must be a string or number");
  return lua.fail(`Script attempted to access nonexistent global variable '${untilZero(name)}'`);
};

/** Lua's `pcall`, except that the `redis` library's error tables come back as their text. */
const protectedCall: HostFunction = (lua) => {
  // With nothing to call, Redis ends up calling the `true` that it meant to return.
  if (lua.top === 0) lua.push(true);
  lua.push(true);
  lua.insert(1);
  if (lua.protectedCall(lua.top - 2)) return lua.top;
  if (lua.type(2) === "table" && ["string", "number"].includes(lua.pushField(2, "err"))) lua.replace(2);
  lua.top = 2;
  lua.push(false);
  lua.replace(1);
  return 2;
};

function randomFunctions(host: SandboxHost): Record<string, HostFunction> {
  return {
    random(lua) {
      const fraction = host.random().next();
      const count = lua.top;
      if (count === 0) return answer(lua, fraction);
      if (count > 2) lua.fail("wrong number of arguments");
      const low = count === 2 ? intArgument(lua, 1) : 1;
      const high = intArgument(lua, count);
      if (low > high) lua.failArgument(count, "interval is empty");
      return answer(lua, Math.floor(fraction * (high - low + 1)) + low);
    },
    randomseed(lua) {
      host.random().seed(intArgument(lua, 1));
      return 0;
    },
  };
}

/** Sets up the globals of a new Lua state, which already has Lua's own libraries, all locked. */
export class Sandbox {
  constructor(
    private readonly lua: Lua,
    private readonly host: SandboxHost,
  ) {}

  forScripts(): void {
    this.install(EVAL_FUNCTIONS);
  }

  /**
   * A library's functions keep the globals that they were compiled with, yet must see other ones when they run than
   * when they were loaded. So the globals are an empty table, and `chooseEnvironment` says where it looks things up.
   */
  forLibraries(): void {
    const { lua, host } = this;
    this.install({});
    lua.pushCopy(GLOBALS);
    lua.setField(REGISTRY, ENVIRONMENT.running);

    lua.pushTable();
    lua.pushTable(CONSTANTS);
    this.define({ register_function: host.registerFunction, log: redisFunctions(host.surroundings).log });
    this.seal();
    lua.setField(-2, "redis");
    this.seal();
    lua.setField(REGISTRY, ENVIRONMENT.loading);

    lua.pushTable();
    lua.pushTable();
    lua.setMetatable(-2);
    lua.lock(-1);
    lua.replace(GLOBALS);
  }

  private install(extras: Record<string, HostFunction>): void {
    const { lua } = this;
    this.amend("_G", () => {
      lua.pushTable({ ...CONSTANTS, ...REPLICATION_CONSTANTS });
      this.define({ ...redisFunctions(this.host.surroundings), ...extras });
      lua.lock(-1);
      lua.setField(-2, "redis");
      this.define({ pcall: protectedCall, tonumber: this.before("tonumber", widenToNumber) });
      this.seal();
    });
    this.amend("string", () => this.define({ format: this.before("format", widenFormat) }));
    this.amend("math", () => this.define(randomFunctions(this.host)));
    this.amend("struct", () => this.define(STRUCT));
  }

  /** Unlocks a global table and puts it on top while `change` runs. */
  private amend(name: string, change: () => void): void {
    this.lua.pushField(GLOBALS, name);
    this.lua.lock(-1, false);
    change();
    this.lua.lock(-1);
    this.lua.pop();
  }

  private define(functions: Record<string, HostFunction>): void {
    for (const [name, run] of Object.entries(functions)) {
      this.host.pushFunction(this.lua, run);
      this.lua.setField(-2, name);
    }
  }

  /** The built-in function runs in the same frame, so its errors still name it and the script's line. */
  private before(name: string, prepare: (lua: Lua) => void): HostFunction {
    this.lua.pushField(-1, name);
    const builtIn = this.lua.machine.topFunction(this.lua.state);
    this.lua.pop();
    return (lua) => {
      prepare(lua);
      return builtIn(lua.state);
    };
  }

  /** Locks the table on top, and makes reading a missing field an error. */
  private seal(): void {
    this.lua.pushTable();
    this.define({ __index: missingGlobal });
    this.lua.lock(-1);
    this.lua.setMetatable(-2);
    this.lua.lock(-1);
  }
}

export function chooseEnvironment(lua: Lua, environment: keyof typeof ENVIRONMENT): void {
  lua.pushMetatable(GLOBALS);
  lua.lock(-1, false);
  lua.pushField(REGISTRY, ENVIRONMENT[environment]);
  lua.setField(-2, "__index");
  lua.lock(-1);
  lua.pop();
}
