import { serve } from "./api/app.ts";
import { withCors } from "./api/cors.ts";
import { rehearse } from "./api/rehearsal.ts";

export { Device } from "./device/device.ts";
export { Firmware } from "./firmware/firmware.ts";
export { Fleet } from "./fleet/fleet.ts";

rehearse();

export default { fetch: withCors(serve) };
