import { z } from "zod";
import { deviceSchema } from "../../model/device.ts";
import { settingKey } from "../../model/settings.ts";
import { CliError } from "../errors.ts";
import { type Api, devicePath } from "./api.ts";
import { poll } from "./poll.ts";

/** Firmware that only speaks Redis takes these commands from a key. */
export const REQUEST_KEYS = ["getValue", "controlPoint"];
const REQUEST_TTL = 3600;

type Word = string | number;

const Replies = z.array(
  z.union([z.object({ error: z.string() }), z.object({ result: z.union([z.string(), z.number(), z.null()]) })]),
);

async function transaction(api: Api, id: string, ...json: Word[][]): Promise<(Word | null)[]> {
  const replies = await api.json("POST", devicePath(id, "redis", "multi-exec"), Replies, { json });
  return replies.map((reply) => {
    if ("error" in reply) throw new CliError(reply.error);
    return reply.result;
  });
}

/** Writes a request. The firmware answers at `<key>:<request>`, if at all, and then deletes the request. */
export async function writeRequest(
  api: Api,
  id: string,
  name: string,
  text: string | undefined,
  ttl = REQUEST_TTL,
): Promise<{ key: string; answer(): Promise<Word | null> }> {
  if (!text) throw new CliError(`${name} needs a request, such as ${name === "getValue" ? "ip" : "'reset#<otp>'"}.`);
  const key = settingKey((await api.json("GET", devicePath(id), deviceSchema)).id, name);
  const answerKey = `${key}:${text}`;
  const deadline = Date.now() + ttl * 1000;
  await transaction(api, id, ["DEL", answerKey], ["SET", key, text, "EX", ttl]);

  async function answer(): Promise<Word | null> {
    const [, given = null] = await poll(
      () => transaction(api, id, ["GET", key], ["GET", answerKey]),
      ([waiting, answered]) => waiting !== text || answered !== null,
    );
    if (given === null && Date.now() >= deadline) throw new CliError("The request expired before the device took it.");
    return given;
  }
  return { key, answer };
}
