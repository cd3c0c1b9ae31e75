/**
 * Called as something is started. The second click of a double click would start it again, or press whatever
 * has come under the pointer by then, such as Pause.
 */
export function ignoreSecondClick(): void {
  document.addEventListener('click', dropRepeat, { capture: true });
}

function dropRepeat(event: MouseEvent): void {
  if (event.detail < 2) return document.removeEventListener('click', dropRepeat, { capture: true });
  event.preventDefault();
  event.stopPropagation();
}
