/** How much a change to many elements sorts in memory at a time, and what one is reckoned to cost beyond its text. */
const BATCH_BYTES = 8 * 1024 * 1024;
const ELEMENT_OVERHEAD = 128;

/**
 * Changing a sorted batch visits each page once. Unsorted, a large change would read and write a page per element.
 * The same array is filled again for each batch.
 */
export function* inBatches<T>(elements: Iterable<T>, lengthOf: (element: T) => number): IterableIterator<T[]> {
  const batch: T[] = [];
  let bytes = 0;
  for (const element of elements) {
    batch.push(element);
    bytes += lengthOf(element) + ELEMENT_OVERHEAD;
    if (bytes < BATCH_BYTES) continue;
    yield batch;
    batch.length = 0;
    bytes = 0;
  }
  yield batch;
}
