import { useEffect, useRef, useState } from 'preact/hooks';
import { post, type Trouble } from '../api.js';
import type { Change } from '../context.js';
import { go } from '../route.js';

type Question = NonNullable<Change['confirm']> & { answer(yes: boolean): void };

/** Carries out changes: asks first where it must, and says afterwards what happened. */
export function useChanger(changed: () => void) {
  const [question, setQuestion] = useState<Question | undefined>(undefined);
  const [toast, setToast] = useState<{ text: string; bad?: boolean } | undefined>(undefined);
  useEffect(() => {
    const timer = setTimeout(() => setToast(undefined), toast?.bad ? 12_000 : 5000);
    return () => clearTimeout(timer);
  }, [toast]);

  async function change({ action, params, confirm, done, next }: Change): Promise<void> {
    const agreed = !confirm || (await new Promise((answer) => setQuestion({ ...confirm, answer })));
    setQuestion(undefined);
    if (!agreed) return;
    const from = location.hash;
    try {
      setToast({ text: done(await post(action, params)) });
      if (next && location.hash === from) go(next);
    } catch (trouble) {
      setToast({ text: (trouble as Trouble).message, bad: true });
    }
    changed();
  }

  const overlay = (
    <>
      {question && <Confirmation {...question} />}
      <output class="toasts">
        {toast && <p class={toast.bad ? 'bad' : undefined}>{toast.text}</p>}
      </output>
    </>
  );
  return { change, overlay };
}

function Confirmation({ title, detail, verb, danger, answer }: Question) {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  // The first button gets the focus, so a stray Enter changes nothing.
  return (
    <dialog
      ref={dialog}
      aria-labelledby="question"
      onClose={() => answer(dialog.current?.returnValue === 'yes')}
    >
      <h2 id="question">{title}</h2>
      <p class="muted">{detail}</p>
      <div class="buttons">
        <button type="button" onClick={() => dialog.current?.close()}>
          Go back
        </button>
        <button
          type="button"
          class={danger ? 'solid danger' : 'solid'}
          onClick={() => dialog.current?.close('yes')}
        >
          {verb}
        </button>
      </div>
    </dialog>
  );
}
