import { getHeapStatistics } from 'node:v8';

/**
 * How many bytes of the heap a cache may keep between requests. Any client can fill one, and a request at its limits
 * needs about half of a small heap beside it.
 */
export function cacheRoom(): number {
  return Math.min(Math.floor(getHeapStatistics().heap_size_limit / 24), 128 * 2 ** 20);
}
