/** The release whose behaviour this server has. Clients choose features by it. */
export const REDIS_VERSION = "7.0.15";
/** The same with a byte for each part, as scripts compare it. */
export const REDIS_VERSION_NUM = REDIS_VERSION.split(".").reduce((number, part) => number * 256 + Number(part), 0);
