import { useEffect, useEffectEvent } from 'react';

/** A scanner types a key every few milliseconds. No person keeps this pace for a whole serial. */
const MAX_GAP_MS = 80;
const MIN_LENGTH = 4;

function takesText(target: EventTarget | null): boolean {
  return (
    target instanceof Element &&
    target.matches('input:not([type=checkbox], [type=radio]), textarea, dialog *')
  );
}

/** A barcode scanner is a keyboard that types a code and Enter. In a text field or a dialog it only types. */
export function useScanner(onScan: (code: string) => void): void {
  const scanned = useEffectEvent(onScan);
  useEffect(() => {
    let code = '';
    let typedAt = 0;
    const listen = (event: KeyboardEvent): void => {
      if (takesText(event.target)) return;
      if (event.timeStamp - typedAt > MAX_GAP_MS) code = '';
      typedAt = event.timeStamp;
      // The keys of a code must not press the button, or change the choice, that has the focus.
      if (event.key.length === 1 && !event.repeat) {
        if (code !== '') event.preventDefault();
        code = (code + event.key).trimStart();
      } else if (event.key === 'Enter' && code.length >= MIN_LENGTH) {
        event.preventDefault();
        scanned(code.trim());
        code = '';
      }
    };
    addEventListener('keydown', listen, true);
    return () => removeEventListener('keydown', listen, true);
  }, []);
}

/** Brings a phone's card, row or tile into sight. Gives whether the screen has one. */
export function showPhone(serial: string): boolean {
  const element = document.querySelector<HTMLElement>(`[data-serial="${CSS.escape(serial)}" i]`);
  element?.focus();
  return element !== null;
}
