import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Trouble } from '../api.js';
import { type Change, useSurroundings } from '../context.js';
import { absolute, number, relative } from '../format.js';
import type { Reading } from '../live.js';
import { Icon, type IconName } from './icon.js';

interface Parent {
  children?: ComponentChildren;
}

export function Head({
  title,
  note,
  children,
}: Parent & { title: string; note?: ComponentChildren }) {
  useEffect(() => {
    document.title = `${title} · Backshift`;
  }, [title]);
  return (
    <header class="head">
      <div>
        <h1>{title}</h1>
        {note && <p>{note}</p>}
      </div>
      <div class="buttons">{children}</div>
    </header>
  );
}

export function Card({
  title,
  aside,
  children,
}: Parent & { title?: string; aside?: ComponentChildren }) {
  return (
    <section class="card" aria-label={title}>
      {title && (
        <header>
          <h2>{title}</h2>
          {aside}
        </header>
      )}
      {children}
    </section>
  );
}

export function Empty({ icon, title, children }: Parent & { icon: IconName; title: string }) {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

export function Notice({ tone, children }: Parent & { tone: 'warn' | 'bad' | 'plain' }) {
  return (
    <div class={`notice ${tone}`} role={tone === 'plain' ? undefined : 'alert'}>
      <Icon name={tone === 'plain' ? 'info' : 'warning'} />
      <div>{children}</div>
    </div>
  );
}

export function Failure({ trouble: { status, message } }: { trouble: Trouble }) {
  const titles: Record<number, string> = {
    404: 'Not found',
    501: 'Not available on this store',
    503: 'The store is unavailable',
  };
  return (
    <Empty
      icon={status === 404 || status === 501 ? 'info' : 'warning'}
      title={titles[status] ?? 'This could not be loaded'}
    >
      {message}
    </Empty>
  );
}

/** Draws a reading: its data if there is any, else its trouble, else that it is on its way. */
export function Loaded<T>({
  from,
  children,
}: {
  from: Reading<T>;
  children(data: T): ComponentChildren;
}) {
  if (from.data !== undefined)
    return <div class={from.trouble ? 'stack stale' : 'stack'}>{children(from.data)}</div>;
  return (
    <Card>
      {from.trouble ? <Failure trouble={from.trouble} /> : <p class="loading">Loading…</p>}
    </Card>
  );
}

export function Badge({ kind, children }: Parent & { kind: string }) {
  return <span class={`badge ${kind}`}>{children ?? kind}</span>;
}

export function When({ at }: { at: number | undefined }) {
  const { now } = useSurroundings().summary;
  if (at === undefined) return <span class="faint">–</span>;
  return <time title={absolute(at)}>{relative(at, now)}</time>;
}

export function Count({ of, to }: { of: number; to: string }) {
  return of === 0 ? <span class="faint">0</span> : <a href={to}>{number(of)}</a>;
}

/** A button that changes something. A read-only dashboard has none. */
export function Act({ does, children }: Parent & { does: Change }) {
  const { summary, change } = useSurroundings();
  const [busy, setBusy] = useState(false);
  if (summary.readOnly) return null;
  // Not `disabled`, which would take the keyboard's focus away.
  const click = (): void => {
    if (busy) return;
    setBusy(true);
    void change(does).finally(() => setBusy(false));
  };
  return (
    <button
      type="button"
      class={does.confirm?.danger ? 'danger' : undefined}
      aria-busy={busy}
      onClick={click}
    >
      {children}
    </button>
  );
}
