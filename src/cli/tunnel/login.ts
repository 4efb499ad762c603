import { type Credentials, Refusal } from "./dial.ts";

export interface Login {
  credentials: Credentials;
  /** The HELLO to run once the keyspace is picked, without its AUTH option. */
  hello?: string[];
}

const NO_AUTH = "-NOAUTH Authentication required.";
const HELLO_NO_AUTH =
  "-NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO AUTH <user> <pass> " +
  "option can be used to authenticate the client and select the RESP protocol version at the same time";

function credentials(user: string, token: string): Credentials {
  return { device: user === "default" || user === "" ? "self" : user, token };
}

function readHello([name = "", version, ...options]: string[]): Login | string {
  if (version === undefined) return HELLO_NO_AUTH;
  if (!/^-?\d+$/.test(version)) return "-ERR Protocol version is not an integer or out of range";
  if (version !== "2" && version !== "3") return "-NOPROTO unsupported protocol version";
  const hello = [name, version];
  let found: Credentials | undefined;
  while (options.length > 0) {
    const [option = "", first, second] = options;
    if (option.toLowerCase() === "auth" && first !== undefined && second !== undefined) {
      found = credentials(first, second);
      options.splice(0, 3);
    } else if (option.toLowerCase() === "setname" && first !== undefined) {
      hello.push(...options.splice(0, 2));
    } else {
      return `-ERR Syntax error in HELLO option '${option}'`;
    }
  }
  return found ? { credentials: found, hello } : HELLO_NO_AUTH;
}

/** The login that a command holds, or else Redis's reply to it from a client that has not logged in. */
export function readLogin(words: string[]): Login | string {
  const [name = "", first, second] = words;
  if (name.toLowerCase() === "hello") return readHello(words);
  if (name.toLowerCase() !== "auth") return NO_AUTH;
  if (first === undefined) return "-ERR wrong number of arguments for 'auth' command";
  if (words.length > 3) return "-ERR syntax error";
  return { credentials: second === undefined ? credentials("default", first) : credentials(first, second) };
}

/** The error reply for a keyspace that could not be opened. Clients give up on WRONGPASS, and retry after ERR. */
export function loginError(error: unknown, { device }: Credentials): string {
  if (!(error instanceof Refusal)) return `-ERR ${error instanceof Error ? error.message : error}`;
  if (error.status === 401) return "-WRONGPASS invalid username-password pair or user is disabled.";
  if (![400, 403, 404].includes(error.status)) return `-ERR ${error.message}`;
  const hint = device === "self" ? " (the admin token needs a device: AUTH <device id> <admin token>)" : "";
  return `-WRONGPASS ${error.message}${hint}`;
}
