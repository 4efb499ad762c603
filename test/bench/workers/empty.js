// The platform's ceiling: a Worker that only forwards, and objects that only answer.
import { DurableObject } from "cloudflare:workers";

const RECORD = /^[0-9a-f]{12} /;
const REPLY = "$3\r\nxxx\r\n";
const HEADERS = { "Content-Type": "application/json" };

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

function commandsIn(text, from, to) {
  let commands = 0;
  for (let at = text.indexOf("*", from); at >= 0 && at < to; at = text.indexOf("*", at + 1)) commands++;
  return commands;
}

/** Each record is a ticket of 12 characters, a space, a length and a line feed, and then that many bytes. */
function answerRecords(text) {
  let answers = "";
  for (let at = 0; at < text.length; ) {
    const start = text.indexOf("\n", at) + 1;
    const end = start + Number(text.slice(at + 13, start - 1));
    const replies = REPLY.repeat(commandsIn(text, start, end));
    answers += `${text.slice(at, at + 13)}${replies.length}\n${replies}`;
    at = end;
  }
  return answers;
}

/** What the relay needs to hear in answer to its text messages. */
function answerControl(text) {
  if (text === "roost:ticket") return `roost:ticket ${crypto.randomUUID().slice(-12)}`;
  return text === "roost:sync" ? 'roost:synced {"protocol":2,"db":0,"engaged":false,"nopass":true}' : undefined;
}

export class Device extends DurableObject {
  fetch({ headers }) {
    if (!headers.has("Upgrade")) return new Response(this.get(), { headers: HEADERS });
    const [client, socket] = Object.values(new WebSocketPair());
    const protocol = headers.get("Sec-WebSocket-Protocol");
    this.ctx.acceptWebSocket(socket);
    return new Response(null, {
      status: 101,
      webSocket: client,
      headers: protocol ? { "Sec-WebSocket-Protocol": protocol } : {},
    });
  }

  /** Answers once for each command, without parsing any. */
  webSocketMessage(socket, message) {
    if (typeof message === "string") {
      const answer = answerControl(message);
      return answer ? socket.send(answer) : socket.close(1000);
    }
    const text = decoder.decode(message);
    const answers = RECORD.test(text) ? answerRecords(text) : REPLY.repeat(commandsIn(text, 0, text.length));
    if (answers) socket.send(encoder.encode(answers));
  }

  webSocketClose() {}

  get() {
    return '{"result":"xxx"}';
  }
}

/** The least that a heartbeat can do: write one row, and set the alarm. The name is only what the binding expects. */
export class Fleet extends DurableObject {
  constructor(state, env) {
    super(state, env);
    state.storage.sql.exec("CREATE TABLE IF NOT EXISTS seen (id INTEGER PRIMARY KEY, time INTEGER, body TEXT)");
  }

  async fetch(request) {
    return new Response(this.beat(await request.text()), { headers: HEADERS });
  }

  beat(body) {
    const now = Date.now();
    this.ctx.storage.sql.exec("INSERT OR REPLACE INTO seen VALUES (0, ?, ?)", now, body);
    this.ctx.storage.setAlarm(now + 300_000);
    return `{"unix_ms":${now}}`;
  }

  alarm() {}
}

export class Firmware extends DurableObject {}

export default {
  /** `?rpc` calls the object by RPC and not by fetch. Whichever is faster counts. */
  async fetch(request, env) {
    const { url, method, headers } = request;
    const name = headers.get("Authorization") ?? "";
    // `roost tunnel` starts by checking that it is refused without a token.
    if (name === "Bearer none") return new Response(null, { status: 401 });
    const object = (method === "POST" ? env.FLEET : env.DEVICE).getByName(name);
    if (!url.endsWith("?rpc")) return object.fetch(request);
    return new Response(await (method === "POST" ? object.beat(await request.text()) : object.get()), {
      headers: HEADERS,
    });
  },
};
