export const KIB = 1024;
export const MIB = 1024 * KIB;
/** The longest duration that a setting or a heartbeat may name. */
export const YEAR_SECONDS = 366 * 86_400;

/** The limits of the HTTP API. The keyspace has its own, in `src/redis/limits.ts`. */
export const LIMITS = {
  requestBytes: 64 * KIB,
  jsonDepth: 32,
  jsonContainers: 250_000,
  formFields: 1024,
  logLineBytes: 4 * KIB,
  reportsPerSecond: 100,
  connections: 256,
  firmwareBytes: 16 * MIB,
  recentLogs: 1000,
  errorLogs: 200,
  history: 2016,
  events: 1000,
  documentEntries: 64,
  fieldName: 64,
  metrics: 32,
  attributes: 32,
  services: 32,
  shortText: 128,
  warnings: 10,
  tags: 16,
  tokens: 1000,
  page: 1000,
  freshPage: 200,
} as const;
