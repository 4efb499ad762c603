import { serve } from "./api/app.ts";
import { withCors } from "./api/cors.ts";

export { Device } from "./device/device.ts";
export { Firmware } from "./firmware/firmware.ts";
export { Fleet } from "./fleet/fleet.ts";

export default { fetch: withCors(serve) };
