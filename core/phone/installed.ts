import { type Ini, type IniFile, isNumberedIni, mergeIni, parseIni } from '../text/ini.ts';
import type { Installed } from './session.ts';

/** The numbered files of config.d, later ones winning. channel.ini counts by itself only where there are none. */
export function readConfiguration(files: readonly IniFile[]): Ini {
  const legacy = files.find(({ name }) => name === 'channel.ini');
  return legacy && !files.some(({ name }) => isNumberedIni(name)) ? parseIni(legacy) : mergeIni(files);
}

export function installedFrom(ini: Ini): Installed {
  const text = (key: string): string | undefined => ini.get(`service.${key}`) || undefined;
  const build = text('build_number');
  return {
    build: build !== undefined && /^\d{1,15}$/.test(build) ? Number(build) : undefined,
    channel: text('channel'),
    channelTarget: text('channel_target'),
    // The client's built-in default, where no image has said better.
    device: text('device') === '?' ? undefined : text('device'),
    versionDetail: text('version_detail'),
  };
}
