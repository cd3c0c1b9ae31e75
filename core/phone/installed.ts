import { type Ini, type IniFile, mergeIni, parseIni } from '../text/ini.ts';
import type { Installed } from './phone.ts';

/** Newer images have numbered files in config.d; older ones have only channel.ini. */
export function readConfiguration(files: readonly IniFile[]): Ini {
  const merged = mergeIni(files);
  const legacy = files.find(({ name }) => name === 'channel.ini');
  // Links in config.d may dangle, and leave only the defaults that say build 0.
  const knowsBuild = Number(merged.get('service.build_number')) > 0;
  return legacy && !knowsBuild ? new Map([...merged, ...parseIni(legacy)]) : merged;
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
