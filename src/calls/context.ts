/** The context that a request's resolvers get, as far as procql reads it. */
export interface Context {
  /** The claims of the caller's verified token, or those that `auth.authenticate` gave. */
  claims?: Record<string, unknown>;
}
