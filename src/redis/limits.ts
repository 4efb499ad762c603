const KiB = 1024;
const MiB = 1024 * KiB;

/** A string value or one element of a collection. */
export const MAX_VALUE_BYTES = MiB;
/** A key, field, member or channel. */
export const MAX_NAME_BYTES = 64 * KiB;
/** One command, a MULTI queue, or the input that waits behind a blocked command. */
export const MAX_COMMAND_BYTES = 8 * MiB;
/** A handler may take a hundred bytes for each word, however short. */
export const MAX_COMMAND_WORDS = 250_000;
export const MAX_REPLY_BYTES = 16 * MiB;
/** What a command may gather in memory, and what it may hold of changes that wait for its commit. */
export const MAX_WORKING_BYTES = 32 * MiB;
/** An inline command or a length line, as in Redis. */
export const MAX_LINE_BYTES = 64 * KiB;
/** The keys that one connection watches and the channels that it subscribes to. */
export const MAX_CONNECTION_NAME_BYTES = MiB;
export const DEFAULT_MAXMEMORY = 256 * MiB;
export const LARGEST_MAXMEMORY = 8192 * MiB;
export const MAX_CONNECTIONS = 256;
export const DATABASES = 16;
