import { parseInteger } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import { untilZero } from "../c-conversions.ts";
import type { Args } from "../command.ts";
import { CommandError, checkName, syntaxError, wrongArity } from "../errors.ts";
import type { Grant } from "../host.ts";
import { map, OK, type Reply, status } from "../reply.ts";
import { logRefusal } from "../server/admission.ts";
import type { Call } from "../server/call.ts";
import type { ServerCommand } from "../server/table.ts";
import { REDIS_VERSION } from "../version.ts";

export function checkClientName(name: Bytes): void {
  checkName(name);
  if (/[^!-~]/.test(name))
    throw new CommandError("ERR Client names cannot contain spaces, newlines or special characters.");
}

/** Logs in with one of the host's credentials or as an ACL user, then goes on with `next`. */
function authenticate(call: Call, username: Bytes | null, password: Bytes, next: () => Reply): Reply {
  const { connection, engine } = call;
  function finish(grant: Grant | null): Reply {
    const name = grant ? "default" : (username ?? "default");
    const user = engine.settings.users.get(name);
    if (!grant && username === null && user?.nopass) {
      throw new CommandError(
        "ERR AUTH <password> called without any password configured for the default user. Are you sure your " +
          "configuration is correct?",
      );
    }
    if (!grant && !user?.accepts(password)) {
      logRefusal(call, "auth", call.args[0] ?? "", name);
      throw new CommandError("WRONGPASS invalid username-password pair or user is disabled.");
    }
    connection.grant = grant ?? connection.grant;
    connection.username = name;
    connection.authenticated = true;
    // A token says whose keyspace this is. It does not stand in for the default user's password.
    if (grant) connection.logOut();
    connection.touch();
    return next();
  }
  const verdict = engine.host.authenticate?.(connection, username, password) ?? null;
  if (!(verdict instanceof Promise)) return finish(verdict);
  const { canWait } = call;
  return call.later(verdict.then((grant) => (canWait ? finish(grant) : null)));
}

function hello(call: Call, args: Args): Reply {
  const { connection } = call;
  const protocol =
    args.length > 1 ? parseInteger(args[1], "ERR Protocol version is not an integer or out of range") : call.protocol;
  if (protocol !== 2 && protocol !== 3) throw new CommandError("NOPROTO unsupported protocol version");
  let credentials: Bytes[] = [];
  let name = connection.name;
  for (let at = 2; at < args.length; ) {
    const [option = "", ...rest] = args.slice(at, at + 3);
    if (option.toUpperCase() === "AUTH" && rest.length === 2) {
      credentials = rest;
      at += 3;
    } else if (option.toUpperCase() === "SETNAME" && rest[0] !== undefined) {
      name = rest[0];
      checkClientName(name);
      at += 2;
    } else {
      throw new CommandError(`ERR Syntax error in HELLO option '${untilZero(option)}'`);
    }
  }
  const greet = (): Reply => {
    if (!connection.authenticated) {
      throw new CommandError(
        "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO AUTH <user> <pass> " +
          "option can be used to authenticate the client and select the RESP protocol version at the same time",
      );
    }
    connection.name = name;
    call.protocol = protocol;
    connection.touch();
    const facts = { server: "redis", version: REDIS_VERSION, proto: protocol, id: connection.id };
    return map([...Object.entries(facts).flat(), "mode", "standalone", "role", "master", "modules", []]);
  };
  const [username, password] = credentials;
  return username === undefined || password === undefined ? greet() : authenticate(call, username, password, greet);
}

const PONG = status("PONG");
const opens = { flags: "noscript loading stale fast no_auth allow_busy direct", acl: "connection" };

export const connectionCommands: ServerCommand[] = [
  {
    name: "ping",
    arity: -1,
    flags: "fast",
    acl: "connection",
    syntax: "[message]",
    summary: "Answers PONG, or the message.",
    run({ connection, protocol }, args) {
      if (args.length > 2) throw wrongArity("ping");
      return protocol === 2 && connection.isSubscribed ? ["pong", args.at(1) ?? ""] : (args.at(1) ?? PONG);
    },
  },
  {
    name: "echo",
    arity: 2,
    flags: "loading stale fast",
    acl: "connection",
    syntax: "message",
    summary: "Answers the message.",
    run: (_, [, message]) => message,
  },
  {
    ...opens,
    name: "auth",
    arity: -2,
    syntax: "[username] password",
    summary: "Logs in with a token or as an ACL user.",
    run(call, args) {
      if (args.length > 3) throw syntaxError();
      return authenticate(call, args.length === 3 ? args[1] : null, args.at(-1) ?? "", () => OK);
    },
  },
  {
    ...opens,
    name: "hello",
    arity: -1,
    syntax: "[protocol [AUTH username password] [SETNAME name]]",
    summary: "Chooses RESP2 or RESP3 and describes the server.",
    run: hello,
  },
  {
    ...opens,
    name: "quit",
    arity: -1,
    syntax: "",
    summary: "Closes the connection.",
    run({ connection }) {
      connection.end();
      return OK;
    },
  },
  {
    ...opens,
    name: "reset",
    arity: 1,
    syntax: "",
    summary: "Puts the connection back as it was when new.",
    run(call) {
      const { connection } = call;
      connection.leaveModes();
      connection.logOut();
      connection.name = "";
      connection.replies = "on";
      connection.noEvict = false;
      call.db = call.engine.database(0);
      call.protocol = 2;
      connection.touch();
      return status("RESET");
    },
  },
];
