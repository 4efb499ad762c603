import type { VNode } from "preact";
import { formatBytes } from "../../model/wording.ts";
import { type Bytes, hexOf, textOf } from "../format/bytes.ts";

/** Text as it is, and binary data as hex. */
export function Value({ bytes, most }: { bytes: Bytes; most: number }): VNode {
  const text = textOf(bytes);
  const isCut = text === undefined ? bytes.length > most / 3 : text.length > most;
  return (
    <>
      {text === undefined && <span class="tag">hex</span>}
      {bytes === "" && <span class="tag">empty</span>}
      <pre>{text === undefined ? hexOf(bytes.slice(0, most / 3)) : text.slice(0, most)}</pre>
      {isCut && <small>The start of {formatBytes(bytes.length)}</small>}
    </>
  );
}
