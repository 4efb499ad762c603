import type { Bytes } from "../bytes.ts";

// A leaf as a text that is searched where it lies, so that reading a page from storage decodes nothing:
//
//   "C" count keyWidth valueWidth [where each key ends] [where each value ends] keys values
//
// A number is two digits of base 64. A column whose strings are all of one width has no list of ends. ASCII stays ASCII.

export const COLUMNS_MARK = "C";
const ZERO = 48;
const DIGITS = 2;
/** The largest number. As a width, it says that the column lists its ends. */
const VARIED = 64 ** DIGITS - 1;
const HEADER_LENGTH = COLUMNS_MARK.length + 3 * DIGITS;

/** Neither column may be longer than this, nor have more strings. */
export const LONGEST_COLUMN = VARIED - 1;

const numberAt = (text: Bytes, at: number): number =>
  ((text.charCodeAt(at) - ZERO) << 6) | (text.charCodeAt(at + 1) - ZERO);

function widthOf(column: readonly Bytes[]): number {
  const width = column[0]?.length ?? 0;
  return column.every(({ length }) => length === width) ? width : VARIED;
}

export function encodeColumns(keys: readonly Bytes[], values: readonly Bytes[]): Bytes {
  const codes: number[] = [];
  const write = (number: number): number => codes.push(ZERO + (number >> 6), ZERO + (number & 63));
  write(keys.length);
  const columns = [keys, values].map((strings) => ({ strings, width: widthOf(strings) }));
  for (const { width } of columns) write(width);
  for (const { strings, width } of columns) {
    if (width !== VARIED) continue;
    let end = 0;
    for (const { length } of strings) {
      end += length;
      write(end);
    }
  }
  const texts = columns.map(({ strings, width }) => (width === 0 ? "" : strings.join("")));
  // Joined, it is one flat string, which holds on to none of its parts.
  return [COLUMNS_MARK, String.fromCharCode(...codes), ...texts].join("");
}

/** Reads what `encodeColumns` wrote. */
export class Columns {
  readonly count: number;
  private readonly keyWidth: number;
  private readonly valueWidth: number;
  private readonly valueEndsAt: number;
  private readonly keysAt: number;
  private readonly valuesAt: number;

  constructor(readonly text: Bytes) {
    this.count = numberAt(text, HEADER_LENGTH - 3 * DIGITS);
    this.keyWidth = numberAt(text, HEADER_LENGTH - 2 * DIGITS);
    this.valueWidth = numberAt(text, HEADER_LENGTH - DIGITS);
    this.valueEndsAt = HEADER_LENGTH + (this.keyWidth === VARIED ? this.count * DIGITS : 0);
    this.keysAt = this.valueEndsAt + (this.valueWidth === VARIED ? this.count * DIGITS : 0);
    this.valuesAt = this.keysAt + this.offset(this.count, this.keyWidth, HEADER_LENGTH);
    if (this.valueStart(this.count) !== text.length) throw new Error("a stored value is damaged");
  }

  /** The length of all keys and values together. */
  get bytes(): number {
    return this.text.length - this.keysAt;
  }

  key(index: number): Bytes {
    return this.text.slice(this.keyStart(index), this.keyStart(index + 1));
  }

  value(index: number): Bytes {
    return this.text.slice(this.valueStart(index), this.valueStart(index + 1));
  }

  /** Negative, zero or positive as a key sorts before, with or after `other`. */
  compare(index: number, other: Bytes): number {
    const start = this.keyStart(index);
    const length = this.keyStart(index + 1) - start;
    for (let i = 0; i < length && i < other.length; i++) {
      const difference = this.text.charCodeAt(start + i) - other.charCodeAt(i);
      if (difference !== 0) return difference;
    }
    return length - other.length;
  }

  private keyStart(index: number): number {
    return this.keysAt + this.offset(index, this.keyWidth, HEADER_LENGTH);
  }

  private valueStart(index: number): number {
    return this.valuesAt + this.offset(index, this.valueWidth, this.valueEndsAt);
  }

  /** The length of the strings before an index in a column. */
  private offset(index: number, width: number, endsAt: number): number {
    if (width !== VARIED) return index * width;
    return index === 0 ? 0 : numberAt(this.text, endsAt + (index - 1) * DIGITS);
  }
}
