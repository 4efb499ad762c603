import { expect, test } from "vitest";
import { formatPeriod } from "../../src/dashboard/format/dates.ts";

test("a period is shown as it was set", () => {
  expect([0, 90, 300, 5400, 86_400, 216_000, 259_200].map(formatPeriod)).toEqual([
    "0 s",
    "90 s",
    "5 min",
    "90 min",
    "24 h",
    "60 h",
    "3 days",
  ]);
});
