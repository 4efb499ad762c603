import type { Command } from "commander";
import { commandListSchema, commandSchema, type DeviceCommand, isOpen } from "../../model/commands.ts";
import { parseSeconds, wholeNumber } from "../arguments.ts";
import { CliError } from "../errors.ts";
import { type Api, devicePath } from "./api.ts";
import { formatAgo } from "./format.ts";
import type { Output } from "./output.ts";
import { poll } from "./poll.ts";
import { REQUEST_KEYS, writeRequest } from "./request-keys.ts";
import { type AdminFlags, adminCommand, connect } from "./session.ts";

interface CommandFlags extends AdminFlags {
  wait?: boolean;
  ttl?: number;
  cancel?: number;
}

export function registerCommand(program: Command): void {
  adminCommand(program, "command <device> [name] [args]", "send a command to a device, or list its commands")
    .option("-w, --wait", "wait for the result, and print it")
    .option("--ttl <time>", "the time until it expires, such as 90 or 2h", parseSeconds)
    .option("--cancel <id>", "let a waiting command expire now", wholeNumber(1))
    .addHelpText(
      "after",
      `
The arguments are JSON, or else one text. The names ${REQUEST_KEYS.join(" and ")} write the request keys of
firmware that only speaks Redis.

  roost command kitchen reboot
  roost command kitchen blink '{"times": 3}' --wait
  roost command watch getValue ip --wait`,
    )
    .action(run);
}

async function run(id: string, name: string | undefined, args: string | undefined, flags: CommandFlags): Promise<void> {
  const { api, out } = connect(flags);
  if (flags.cancel !== undefined) {
    const command = await api.json("DELETE", devicePath(id, "commands", flags.cancel), commandSchema);
    return out.result(command, () => out.line(`Command ${command.id} is ${command.state}.`));
  }
  if (name === undefined) return list(api, out, id);
  if (REQUEST_KEYS.includes(name)) {
    const { key, answer } = await writeRequest(api, id, name, args, flags.ttl);
    if (!flags.wait) return out.result({ key }, () => out.line(`Wrote ${key}.`));
    const output = await answer();
    return out.result({ key, output }, () => printOutput(out, String(output ?? "Done.")));
  }

  const body = `{"args":${argumentsAsJson(args)},${JSON.stringify({ name, ttl: flags.ttl }).slice(1)}`;
  const headers = { "content-type": "application/json" };
  const queued = await api.json("POST", devicePath(id, "commands"), commandSchema, { body, headers });
  if (!flags.wait) return out.result(queued, () => out.line(`Command ${queued.id} is ${queued.state}.`));
  if (!out.isJson) out.note(`Waiting for the result of command ${queued.id}, until ${queued.expires_at} at most.`);
  const read = () => api.json("GET", devicePath(id, "commands", queued.id), commandSchema);
  const command = await poll(read, (current) => !isOpen(current));
  out.result(command, () => printOutput(out, command.output ?? (command.state === "done" ? "Done." : "")));
  if (command.state === "failed") throw new CliError(`Command ${command.id} failed.`);
  if (command.state === "expired") throw new CliError(`Command ${command.id} expired without a result.`);
}

/** JSON goes as it was typed, since parsing it would round a long number. */
function argumentsAsJson(text = "null"): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    if (/^\s*[{[]/.test(text))
      throw new CliError("The arguments look like JSON but are not valid. Check their quotes.");
    return JSON.stringify(text);
  }
}

function printOutput(out: Output, output: string): void {
  if (output !== "") for (const line of output.trimEnd().split(/\r?\n/)) out.line(line);
}

async function list(api: Api, out: Output, id: string): Promise<void> {
  const pages = await api.allPages(devicePath(id, "commands"), commandListSchema);
  const commands = pages.flatMap((page) => page.commands);
  const columns: Record<string, (command: DeviceCommand) => string | number | null> = {
    id: (command) => command.id,
    name: ({ name }) => name,
    args: ({ args }) => (args === null ? null : JSON.stringify(args)),
    state: ({ state }) => state,
    sent: ({ created_at }) => formatAgo(created_at),
    output: ({ output }) => output,
  };
  out.result({ commands }, () => out.table(commands, columns, "No commands."));
}
