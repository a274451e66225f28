/** One of the contracts, with each verb as a plain function: nothing can come between its lines. */
export type Steps<Contract> = {
  [Verb in keyof Contract]: Contract[Verb] extends (...args: infer Args) => Promise<infer Answer>
    ? (...args: Args) => Answer
    : never;
};

/** The contract itself, where each call first passes `check`. */
export function promised<Contract>(steps: Steps<Contract>, check: () => void): Contract {
  const verbs = Object.entries<(...args: unknown[]) => unknown>(steps as never).map(
    ([verb, step]) => [
      verb,
      async (...args: unknown[]) => {
        check();
        return step(...args);
      },
    ],
  );
  return Object.fromEntries(verbs) as Contract;
}
