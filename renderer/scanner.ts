import { useEffect, useEffectEvent } from 'react';

/** A scanner types a key every few milliseconds. No person keeps this pace for a whole serial. */
const MAX_GAP_MS = 80;
const MIN_LENGTH = 4;

const TEXT_FIELD = 'input:not([type=checkbox], [type=radio]), textarea';
/** What is typed in these is saved as a setting. */
const SETTING = '.saved-input, [data-settings]';

type TextField = HTMLInputElement | HTMLTextAreaElement;

/** Gives what puts back the text that a field has now. */
function undoFor(field: TextField): () => void {
  const { value } = field;
  return () => {
    // React ignores a value that is assigned through the element's own setter.
    Reflect.set(Object.getPrototypeOf(field) as object, 'value', value, field);
    field.dispatchEvent(new Event('input', { bubbles: true }));
  };
}

/**
 * A barcode scanner is a keyboard that types a code and Enter, or Tab. In a text field or a dialog it only types.
 * In a setting, what it typed is taken back.
 */
export function useScanner(onScan: (code: string) => void): void {
  const scanned = useEffectEvent(onScan);
  useEffect(() => {
    let code = '';
    let typedAt = 0;
    let undo: (() => void) | undefined;
    const listen = (event: KeyboardEvent): void => {
      const { target, key } = event;
      if (!(target instanceof Element)) return;
      const field = target.matches(TEXT_FIELD) ? (target as TextField) : undefined;
      const isTyping = field !== undefined || target.closest('dialog') !== null;
      if (isTyping && !target.closest(SETTING)) return;
      if (event.timeStamp - typedAt > MAX_GAP_MS) code = '';
      typedAt = event.timeStamp;
      if (key.length === 1 && !event.repeat) {
        if (code === '') undo = field && undoFor(field);
        // A code's keys must not press a button or change a choice. A drop-down acts on the very first key.
        const wouldChoose = target.matches('select') && key !== ' ' && !event.ctrlKey && !event.metaKey;
        if (!field && (code !== '' || wouldChoose)) event.preventDefault();
        code = (code + key).trimStart();
      } else if (key === 'Enter' || key === 'Tab') {
        if (code.length >= MIN_LENGTH) {
          event.preventDefault();
          event.stopPropagation();
          if (isTyping) undo?.();
          else scanned(code.trim());
        }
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
