/**
 * Splits `scheme://user:password@rest`. People paste passwords without escaping them, so the login
 * runs to the last `@` before a host, and a stray `%` stands for itself.
 */
export function splitUrl(url: string): { user?: string; password?: string; rest: string } {
  const afterScheme = url.slice(url.indexOf('://') + 3);
  // In `host:1433;password=p@ss` and `host/db?user=a@b`, the `@` is part of an option.
  const hasNoLogin = /^[^:@/?;]*(:\d+)?(\/[^@?;]*)?[?;][\w ]+=/.test(afterScheme);
  const [, user, password, rest] = /^([^:]*)(?::(.*))?@([^@/?;&=]*(?:[/?;].*)?)$/s.exec(afterScheme) ?? [];
  if (hasNoLogin || rest === undefined) return { rest: afterScheme };
  return { user: unescaped(user ?? ''), password: password && unescaped(password), rest };
}

export function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
