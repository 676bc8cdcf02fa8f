/** Listening to a request's signal costs more than most of what a quick query does, so a query first gets this long. */
const quickMs = 10;

/** Calls `abandon` when the client goes away. The function returned stops watching. */
export function watchClient(request: Request, isQuery: boolean, abandon: () => void): () => void {
  const { signal } = request;
  let isListening = false;
  const listen = () => {
    isListening = true;
    if (signal.aborted) abandon();
    else signal.addEventListener('abort', abandon);
  };
  const timer = isQuery && !signal.aborted ? setTimeout(listen, quickMs) : undefined;
  if (!timer) listen();
  return () => {
    clearTimeout(timer);
    if (isListening) signal.removeEventListener('abort', abandon);
  };
}
