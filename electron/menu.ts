import type { MenuItemConstructorOptions as Item } from 'electron';
import { type Message, msg } from '../core/text/message.ts';
import type { Say } from './language.ts';

const SEPARATOR: Item = { type: 'separator' };

/** Each role is given a label, since Electron's own are in English. */
export function menuFor(platform: NodeJS.Platform, isPackaged: boolean, say: Say): Item[] {
  const item = (role: Item['role'], label: Message, submenu?: Item[]): Item => ({
    role,
    label: say(label),
    ...(submenu && { submenu }),
  });
  const about = item('about', msg('About Slipway'));
  const quit = item('quit', msg('Quit'));
  const common = [
    item('editMenu', msg('Edit'), [
      item('undo', msg('Undo')),
      item('redo', msg('Redo')),
      SEPARATOR,
      item('cut', msg('Cut')),
      item('copy', msg('Copy')),
      item('paste', msg('Paste')),
      item('selectAll', msg('Select all')),
    ]),
    item('viewMenu', msg('View'), [
      item('reload', msg('Reload the window')),
      ...(isPackaged ? [] : [{ role: 'toggleDevTools' } as const]),
      SEPARATOR,
      item('resetZoom', msg('Normal size')),
      item('zoomIn', msg('Zoom in')),
      item('zoomOut', msg('Zoom out')),
      SEPARATOR,
      item('togglefullscreen', msg('Full screen')),
    ]),
    item('windowMenu', msg('Window'), [item('minimize', msg('Minimise')), item('close', msg('Close'))]),
  ];
  return platform === 'darwin'
    ? [{ role: 'appMenu', submenu: [about, SEPARATOR, item('hide', msg('Hide Slipway')), quit] }, ...common]
    : [item('fileMenu', msg('File'), [quit]), ...common, item('help', msg('Help'), [about])];
}
