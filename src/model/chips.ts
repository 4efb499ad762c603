/** The chip ids of ESP-IDF's image header, under the names of its build targets. */
const CHIPS = new Map([
  [0x00, "esp32"],
  [0x02, "esp32s2"],
  [0x05, "esp32c3"],
  [0x09, "esp32s3"],
  [0x0c, "esp32c2"],
  [0x0d, "esp32c6"],
  [0x10, "esp32h2"],
  [0x12, "esp32p4"],
  [0x14, "esp32c61"],
  [0x17, "esp32c5"],
  [0x19, "esp32h21"],
  [0x1c, "esp32h4"],
]);

const SOLD_AS = new Map([
  ["esp8684", "esp32c2"],
  ["esp8685", "esp32c3"],
]);

export function chipWithId(id: number): string {
  return CHIPS.get(id) ?? `chip${id}`;
}

/** Reads a build target (`esp32s3`) or a part name as `ESP.getChipModel()` gives it (`ESP32-D0WD-V3`). */
export function chipNamed(reported: string): string {
  const name = reported
    .trim()
    .toLowerCase()
    .replace(/^esp[\s_-]?(\d+)[\s_-]*/, "esp$1");
  // The ESP32-S0WD is a classic ESP32.
  return SOLD_AS.get(name.slice(0, 7)) ?? /^esp32(?:[chps][1-9]\d?)?/.exec(name)?.[0] ?? name;
}
