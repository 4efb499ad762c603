import type { Command } from "commander";
import { TOKEN_ROLES } from "../../model/access.ts";
import { issuedTokenSchema, tokenListSchema } from "../../model/device.ts";
import { apiPath, devicePath } from "./api.ts";
import { type AdminFlags, adminCommand, connect } from "./session.ts";

type IssueFlags = AdminFlags & { role?: string; name?: string };

const NAME_OPTION = ["--name <name>", "who or what will use it"] as const;

export function registerDeviceTokens(device: Command): void {
  const group = device.command("token").description("add, list and revoke a device's tokens");
  adminCommand(group, "add <id>", "make a token for a device")
    .requiredOption("--role <role>", `one of ${TOKEN_ROLES.join(", ")}`)
    .option(...NAME_OPTION)
    .action((id, flags) => issue(devicePath(id, "tokens"), flags));
  adminCommand(group, "list <id>", "list a device's tokens").action((id, flags) =>
    list(devicePath(id, "tokens"), flags),
  );
  adminCommand(group, "revoke <id> <token-id>", "revoke a token and close its connections").action(
    (id, tokenId, flags) => revoke(devicePath(id, "tokens", tokenId), tokenId, flags),
  );
}

export function registerFleetTokens(program: Command): void {
  const group = program.command("token").description("add, list and revoke tokens that read the fleet's status");
  adminCommand(group, "add", "make a fleet-wide read token")
    .option(...NAME_OPTION)
    .action((flags) => issue(apiPath("tokens"), flags));
  adminCommand(group, "list", "list the fleet's tokens").action((flags) => list(apiPath("tokens"), flags));
  adminCommand(group, "revoke <token-id>", "revoke a fleet token").action((tokenId, flags) =>
    revoke(apiPath("tokens", tokenId), tokenId, flags),
  );
}

async function issue(path: string, flags: IssueFlags): Promise<void> {
  const { api, out } = connect(flags);
  const issued = await api.json("POST", path, issuedTokenSchema, { json: { role: flags.role, name: flags.name } });
  out.result(issued, () => {
    out.note(
      `Made ${flags.role === undefined ? "fleet" : issued.role} token ${issued.id}. It is shown only this once:`,
    );
    out.line(issued.token);
  });
}

async function list(path: string, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  const tokens = (await api.allPages(path, tokenListSchema)).flatMap((page) => page.tokens);
  out.result({ tokens }, () =>
    out.table(
      tokens,
      { id: (t) => t.id, role: (t) => t.role, name: (t) => t.name, created: (t) => t.created_at },
      "No tokens.",
    ),
  );
}

async function revoke(path: string, tokenId: string, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  await api.request("DELETE", path);
  out.result({ revoked: tokenId }, () => out.line(`Revoked ${tokenId}.`));
}
