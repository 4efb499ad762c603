import type { VNode } from "preact";
import type { DeviceView, Usage } from "../../model/device.ts";
import { counted, formatBytes } from "../../model/wording.ts";
import { formatPeriod } from "../format/dates.ts";
import { formatNumber } from "../format/numbers.ts";
import { devicePath, get } from "../net/client.ts";
import { PACE, useResource } from "../state/resource.ts";
import { session } from "../state/session.ts";
import { Card } from "../ui/card.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Ago } from "../ui/time.tsx";
import { dailyCost, FREE_PLAN } from "./daily-cost.ts";

function Share({
  name,
  used,
  of,
  format,
}: {
  name: string;
  used: number;
  of: number;
  format(n: number): string;
}): VNode {
  return (
    <div class="share small">
      <p class="ends">
        <span>{name}</span>
        <span class="muted">
          {format(used)} of {format(of)}
        </span>
      </p>
      <div class="meter" aria-hidden="true">
        <span
          data-tone={used > of ? "offline" : used > of / 2 ? "late" : "online"}
          style={{ width: `${(100 * used) / of}%` }}
        />
      </div>
    </div>
  );
}

export function UsageCard({ device }: { device: DeviceView }): VNode {
  const usage = useResource(device.id, () => get<Usage>(devicePath(device.id, "usage")), PACE.slow);
  const period = device.heartbeat?.next ?? device.period;
  const daily = dailyCost(period);
  const hint = `Against Cloudflare's free plan${session.value?.self_hosted ? ", which does not limit this Roost" : ""}`;
  return (
    <Card title="Usage" hint={hint}>
      <Loaded resource={usage}>
        {({ since, requests, rows_read, rows_written, bytes }) => (
          <>
            <Share name="Requests a day" used={daily.requests} of={FREE_PLAN.requests} format={formatNumber} />
            <Share name="Rows written a day" used={daily.rows} of={FREE_PLAN.rows} format={formatNumber} />
            <Share name="Stored" used={bytes} of={FREE_PLAN.bytes} format={formatBytes} />
            <p class="muted small">
              The daily figures are an estimate for a heartbeat every {formatPeriod(period)}, without logs or Redis.
              Counted since its object woke <Ago time={since} />: {counted(requests, "request")},{" "}
              {counted(rows_read, "row")} read, {formatNumber(rows_written)} written.
            </p>
          </>
        )}
      </Loaded>
    </Card>
  );
}
