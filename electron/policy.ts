/** Only to the window's own page, which is what a reload does. */
export function mayNavigate(home: string, target: string): boolean {
  const [from, to] = [new URL(home), URL.parse(target)];
  return to?.protocol === from.protocol && to.host === from.host && to.pathname === from.pathname;
}

/** An install recipe links to pages, which open in the user's browser. Any other scheme could start a program. */
export function mayOpen(target: string): boolean {
  return /^https?:$/.test(URL.parse(target)?.protocol ?? '');
}

/** Electron counts full screen as a permission, and a line's display uses it. */
export function mayUse(permission: string): boolean {
  return permission === 'fullscreen';
}
