import { messageOf, StoreError } from './errors.js';

/**
 * Loads an optional package. The name is a variable on purpose: a bundler then leaves it alone, where
 * it would otherwise fail on every driver that the user did not install.
 */
export async function loadDriver<T>(name: string, purpose: string, install = name): Promise<T> {
  try {
    const loaded = (await import(name)) as { default?: T };
    return loaded.default ?? (loaded as T);
  } catch (cause) {
    const missing = (cause as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND';
    const trouble = missing ? 'is not installed' : `did not load (${messageOf(cause)})`;
    throw new StoreError(
      'DRIVER_MISSING',
      `${purpose} needs the package ${name}, which ${trouble}. Run: npm install ${install}`,
      { cause },
    );
  }
}
