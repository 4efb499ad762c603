import type { VNode } from "preact";
import type { DeviceView } from "../../model/device.ts";
import { formatPeriod } from "../format/dates.ts";
import { Card } from "../ui/card.tsx";
import { Facts } from "../ui/facts.tsx";
import { Ago } from "../ui/time.tsx";

export function DetailsCard({ device }: { device: DeviceView }): VNode {
  const { ip, chip, reset_reason, time_synced, attributes = {} } = device.heartbeat ?? {};
  return (
    <Card title="Details">
      <Facts
        facts={{
          "Public address": device.public_ip,
          "LAN address": ip,
          Socket: device.connected ? "connected" : "not connected",
          Chip: chip,
          "Last reset": reset_reason,
          Clock: time_synced !== undefined && (time_synced ? "set" : "not set"),
          Grace: formatPeriod(device.grace),
          Added: <Ago time={device.created_at} />,
        }}
      />
      {Object.keys(attributes).length > 0 && (
        <>
          <h3>Attributes</h3>
          <Facts facts={attributes} />
        </>
      )}
    </Card>
  );
}
