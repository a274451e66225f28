import { useEffect, useLayoutEffect, useState } from 'preact/hooks';

const KEY = 'backshift-theme';
const system = matchMedia('(prefers-color-scheme: dark)');

/** Follows the system, unless the viewer chose the other theme. */
export function useTheme(): { dark: boolean; toggle(): void } {
  const [systemDark, setSystemDark] = useState(system.matches);
  const [choice, setChoice] = useState(() => withStorage((storage) => storage.getItem(KEY)));
  const dark = choice ? choice === 'dark' : systemDark;
  useEffect(() => {
    const follow = (): void => setSystemDark(system.matches);
    system.addEventListener('change', follow);
    return () => system.removeEventListener('change', follow);
  }, []);
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = dark ? 'dark' : 'light';
  }, [dark]);
  const toggle = (): void => {
    const other = dark ? 'light' : 'dark';
    const next = dark === systemDark ? other : undefined;
    setChoice(next);
    withStorage((storage) => (next ? storage.setItem(KEY, next) : storage.removeItem(KEY)));
  };
  return { dark, toggle };
}

/** A browser may forbid storage, and the choice then lasts until the page is closed. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}
