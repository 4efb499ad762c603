import { Buffer } from "node:buffer";
import { expect, onTestFinished } from "vitest";
import { decodeRecords, encodeRecord } from "../../src/model/trunk.ts";
import { RespStream } from "./resp-stream.ts";
import { eventually, request } from "./worker.ts";

/** A WebSocket to a device's keyspace from inside workerd, closed when the test ends. */
async function openSocket(device, { token = device.token, query = "", headers = {} }, onBytes, onClose) {
  const response = await request("GET", `${device.path}/resp${query}`, {
    token,
    headers: { Upgrade: "websocket", ...headers },
  });
  const socket = response.webSocket;
  if (!socket) throw new Error(`The upgrade answered ${response.status}: ${await response.text()}`);
  const link = { socket, response, texts: [], frameSizes: [], closeCode: 0, closeReason: "" };
  socket.binaryType = "arraybuffer";
  socket.addEventListener("message", ({ data }) => {
    if (typeof data === "string") return void link.texts.push(data);
    link.frameSizes.push(data.byteLength);
    onBytes(Buffer.from(data).toString("latin1"));
  });
  socket.addEventListener("close", ({ code, reason }) => {
    Object.assign(link, { closeCode: code, closeReason: reason });
    onClose();
  });
  socket.accept();
  onTestFinished(() => {
    if (socket.readyState === WebSocket.OPEN) socket.close(1000);
  });
  return link;
}

/** A Redis client of a device from `addDevice`, by default with its device token. */
export async function connect(device, options = {}) {
  const client = new RespStream((bytes) => link.socket.send(Buffer.from(bytes, "latin1")));
  const link = await openSocket(
    device,
    options,
    (bytes) => client.received(bytes),
    () => client.ended(),
  );
  return Object.assign(client, { link });
}

const [DATA, OPEN, CLOSE] = [0, 1, 2];

/** A socket that speaks the multiplexing subprotocol. */
export async function connectMux(device, options = {}) {
  const channels = new Map();
  const send = (number, kind, bytes = "") =>
    link.socket.send(Buffer.from(String.fromCharCode(number, kind) + bytes, "latin1"));
  const receive = (bytes) => {
    const [channel, kind] = [channels.get(bytes.charCodeAt(0)), bytes.charCodeAt(1)];
    if (kind === OPEN) channel.answered = true;
    else if (channel.answered && kind === DATA) channel.received(bytes.slice(2));
    else if (channel.answered) channel.ended();
  };
  const headers = { "Sec-WebSocket-Protocol": "other, roost.mux.v1" };
  const link = await openSocket(device, { ...options, headers }, receive, () => {
    for (const channel of channels.values()) channel.ended();
  });
  return {
    link,
    open(number) {
      const channel = new RespStream((bytes) => send(number, DATA, bytes));
      channels.set(number, Object.assign(channel, { answered: false, close: () => send(number, CLOSE) }));
      send(number, OPEN);
      return channels.get(number);
    },
  };
}

/** A trunk. `exchange` sends records as one message, and gives the records of the next one that comes. */
export async function connectTrunk(device, options = {}) {
  const messages = [];
  const headers = { "Sec-WebSocket-Protocol": "roost.trunk.v1" };
  const link = await openSocket(
    device,
    { ...options, headers },
    (bytes) => messages.push(bytes),
    () => {},
  );
  return {
    link,
    async exchange(...records) {
      link.socket.send(Buffer.from(records.map((record) => encodeRecord(...record)).join(""), "latin1"));
      await eventually(() => expect(messages).toHaveLength(1));
      return decodeRecords(messages.pop());
    },
  };
}

export async function ticketOf({ link }) {
  const before = link.texts.length;
  link.socket.send("roost:ticket");
  await eventually(() => expect(link.texts).toHaveLength(before + 1));
  return link.texts.at(-1).replace("roost:ticket ", "");
}
