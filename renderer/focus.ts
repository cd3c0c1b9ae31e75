const FOCUSABLE = 'a[href], button, input, select, textarea, summary, [tabindex]';

/** The element that has the focus, then each that it is inside of. Kept, since a removed element forgets them. */
export function focusTrail(): HTMLElement[] {
  const trail = [];
  for (let at = document.activeElement; at instanceof HTMLElement; at = at.parentElement) trail.push(at);
  return trail;
}

function isUsable(element: HTMLElement): boolean {
  return element.isConnected && element.matches(FOCUSABLE) && !element.matches(':disabled');
}

/** Focuses the first of a trail that can still take it. Cards, rows, panels and dialogs have a `tabIndex` for this. */
export function focusNearest(trail: readonly HTMLElement[]): void {
  const target =
    trail.find((element) => isUsable(element) && !element.closest('dialog:not([open])')) ??
    document.querySelector('main');
  target?.focus({ preventScroll: true });
}

/** A browser drops the focus to the page when its element is removed or disabled. This hands it on. */
export function keepFocus(): void {
  let trail: HTMLElement[] = [];
  addEventListener('focusin', () => (trail = focusTrail()));
  new MutationObserver(() => {
    const [last] = trail;
    if (last && !isUsable(last)) focusNearest(trail);
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ['disabled'] });
}
