/** A fault that the user can mend. Its message gives the cause and the remedy, and needs no stack. */
export class SetupError extends Error {
  override name = 'SetupError';
}
