import type { MenuItemConstructorOptions as Item } from 'electron';

export function menuFor(platform: NodeJS.Platform, isPackaged: boolean): Item[] {
  const view: Item = {
    label: '&View',
    submenu: [
      { role: 'reload' },
      ...(isPackaged ? [] : [{ role: 'toggleDevTools' } as const]),
      { type: 'separator' },
      { role: 'resetZoom' },
      { role: 'zoomIn' },
      { role: 'zoomOut' },
      { type: 'separator' },
      { role: 'togglefullscreen' },
    ],
  };
  const common: Item[] = [{ role: 'fileMenu' }, { role: 'editMenu' }, view, { role: 'windowMenu' }];
  return platform === 'darwin'
    ? [{ role: 'appMenu' }, ...common]
    : [...common, { role: 'help', submenu: [{ role: 'about' }] }];
}
