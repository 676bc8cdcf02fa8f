/** A property of a value that may be anything, such as a driver's error or a user's config. */
export function propertyOf(value: unknown, name: string): unknown {
  return (value as Record<string, unknown> | null | undefined)?.[name];
}
