import { expect, test } from "vitest";
import { chipNamed } from "../../src/model/chips.ts";
import { isNewer, sameVersion } from "../../src/model/versions.ts";

test.each([
  ["esp32", "esp32"],
  ["ESP32-D0WD-V3", "esp32"],
  ["ESP32-PICO-D4", "esp32"],
  ["ESP32-S0WD", "esp32"],
  ["ESP32-S3", "esp32s3"],
  ["ESP32-S3 16MB", "esp32s3"],
  ["ESP32-C6-1", "esp32c6"],
  ["ESP32-C6FH4", "esp32c6"],
  ["ESP32-C61", "esp32c61"],
  ["ESP8685", "esp32c3"],
  ["ESP8266EX", "esp8266ex"],
])("%s is an %s", (reported, chip) => expect(chipNamed(reported)).toBe(chip));

test.each([
  ["1.10", "1.9"],
  ["v2", "1.99.99"],
  ["0.2.0.6", "0.2"],
  ["1.0.0", "1.0.0-rc1"],
  ["1.0.0-rc10", "1.0.0-rc9"],
])("%s is newer than %s", (newer, older) => {
  expect([isNewer(newer, older), isNewer(older, newer)]).toEqual([true, false]);
});

test.each([
  ["1.0", "1.0.0"],
  ["1.0+b2", "1.0+b1"],
  ["9f3c2ab", "1.0"],
])("neither of %s and %s is newer, and they are not the same", (a, b) => {
  expect([isNewer(a, b), isNewer(b, a), sameVersion(a, b)]).toEqual([false, false, false]);
});
