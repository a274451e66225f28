import { BackshiftError, messageOf, StoreError } from '../../base/errors.js';

/** Gives what amqplib threw a code, a cause and a remedy. */
export function toStoreError(cause: unknown, label: string): BackshiftError {
  if (cause instanceof BackshiftError) return cause;
  const said = messageOf(cause) || String((cause as { code?: unknown }).code);
  const error = (code: StoreError['code'], trouble: string, remedy: string): StoreError =>
    new StoreError(code, `RabbitMQ at ${label} ${trouble} (${said}). ${remedy}`, { cause });

  if (/ACCESS.REFUSED/.test(said)) {
    const remedy = 'Check the user and password, and that the user may configure, write and read.';
    return error('STORE_DENIED', 'refused access', remedy);
  }
  // amqplib drops the server's reason when a virtual host cannot be opened.
  if (/NOT.ALLOWED|Expected ConnectionOpenOk/.test(said)) {
    const remedy = "Check that the URL's path names one, and that the user has permissions on it.";
    return error('STORE_DENIED', 'refused the virtual host', remedy);
  }
  if (/inequivalent arg/.test(said)) {
    const remedy = 'Delete it, or use another namespace.';
    return error('STORE_FORMAT', 'has a queue of this name that is not set up as ours are', remedy);
  }
  if (/invalid arg/.test(said)) {
    return error('STORE_FAILED', 'refused a queue', 'Backshift needs RabbitMQ 3.10 or later.');
  }
  if (/message size|message nacked/.test(said)) {
    const remedy = "Check max_message_size, and any limit on the queue's length.";
    return error('STORE_FULL', 'did not take a message', remedy);
  }
  if (/certificate/i.test(said)) {
    const remedy = 'Give rabbitmq() the authority as socket: { ca }.';
    return error('STORE_DENIED', 'is not trusted', remedy);
  }
  return error('STORE_UNAVAILABLE', 'cannot be reached', 'Check that it is up.');
}
