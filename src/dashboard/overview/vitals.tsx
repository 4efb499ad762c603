import type { VNode } from "preact";
import type { DeviceView } from "../../model/device.ts";
import { formatBytes, formatDuration } from "../../model/wording.ts";
import { formatPeriod } from "../format/dates.ts";
import { Facts } from "../ui/facts.tsx";
import { Signal } from "../ui/signal.tsx";
import { Ago } from "../ui/time.tsx";

export function Vitals({ device }: { device: DeviceView }): VNode {
  const { rssi, free_heap, uptime, version, next } = device.heartbeat ?? {};
  return (
    <Facts
      look="figures"
      facts={{
        "Last seen": <Ago time={device.last_seen} />,
        "Sleeps for": next !== undefined && formatPeriod(next),
        "Expected every": next === undefined && formatPeriod(device.period),
        Signal: rssi !== undefined && <Signal rssi={rssi} />,
        "Free heap": free_heap !== undefined && formatBytes(free_heap),
        "Since boot": uptime !== undefined && formatDuration(uptime),
        Version: version,
      }}
    />
  );
}
