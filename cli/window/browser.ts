import open from 'open';
import { hasDisplay } from '../../core/host/display.ts';

/** The address has been printed, so a browser that does not start is no failure. */
export async function showInBrowser(url: string): Promise<void> {
  const name = process.env.BROWSER;
  // With no display, xdg-open would start a text browser on top of this command.
  if (name || hasDisplay()) await Promise.allSettled([open(url, name ? { app: { name } } : {})]);
}
