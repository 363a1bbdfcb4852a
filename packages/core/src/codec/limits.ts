/** Bytes of args before compression. */
export const MAX_ARGS_BYTES: number = 16 * 1024 * 1024;
/** Levels of nesting in args. */
export const MAX_DEPTH = 100;

// An empty object is one byte stored and some sixty in memory, so bytes alone do not bound the heap.
export const MAX_OBJECTS = 1_000_000;
export const MAX_VALUES = 4_000_000;

/** What `add` leaves free for the error that a retry or a dead letter will carry. */
export const ERROR_ROOM = 4096;
