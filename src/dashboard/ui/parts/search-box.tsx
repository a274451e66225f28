import { useEffect, useRef } from 'preact/hooks';
import { go, href } from '../route.js';
import { Icon } from './icon.js';

export function SearchBox() {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const shortcut = (event: KeyboardEvent): void => {
      const isTyping = (event.target as Element).matches('input:not([type=checkbox]), select');
      if (event.key !== '/' || isTyping || event.metaKey || event.ctrlKey) return;
      event.preventDefault();
      input.current?.focus();
      input.current?.select();
    };
    addEventListener('keydown', shortcut);
    return () => removeEventListener('keydown', shortcut);
  }, []);
  const submit = (event: Event): void => {
    event.preventDefault();
    const q = input.current?.value.trim();
    if (!q) return;
    go(href('search', { q }));
    input.current?.blur();
  };
  return (
    <form class="search" onSubmit={submit}>
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label="Find a job by id or name"
        placeholder="Find a job by id or name"
      />
      <kbd>/</kbd>
    </form>
  );
}
