import type { ComponentChildren, VNode } from "preact";
import type { Resource } from "../state/resource.ts";
import { Button } from "./button.tsx";
import { Notice } from "./notice.tsx";

function Skeleton({ lines = 3 }: { lines?: number }): VNode {
  return (
    <div class="skeleton" role="status" aria-label="Loading">
      {Array.from({ length: lines }, (_, line) => (
        <span key={line} />
      ))}
    </div>
  );
}

interface Props<Data> {
  resource: Resource<Data>;
  lines?: number;
  children(data: Data): ComponentChildren;
}

/** A skeleton at first. After a failed poll the last answer stays in view, below the reason. */
export function Loaded<Data>({ resource: { data, error, reload }, lines, children }: Props<Data>): VNode {
  return (
    <>
      {error && <Notice action={<Button onClick={reload}>Try again</Button>}>{error}</Notice>}
      {data !== undefined ? children(data) : !error && <Skeleton lines={lines} />}
    </>
  );
}
