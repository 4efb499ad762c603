import { expect, test } from "vitest";
import { DataFolder } from "../../src/cli/data-folder.ts";
import { banner } from "../../src/cli/serve/banner.ts";

test.each([
  { host: "127.0.0.1", trustProxy: false, advice: "add --host" },
  { host: "127.0.0.1", trustProxy: true, advice: undefined },
  { host: "192.0.2.1", trustProxy: false, advice: undefined },
  { host: "192.0.2.1", trustProxy: true, advice: "only the proxy" },
])("on $host with trustProxy $trustProxy, the banner's advice is $advice", ({ advice, ...flags }) => {
  const text = banner({ folder: new DataFolder(".roost"), port: 8787, redisPort: 6379, demo: false, ...flags });
  expect(/add --host|only the proxy/.exec(text)?.[0]).toBe(advice);
});
