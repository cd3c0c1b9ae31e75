import type { PhoneState } from '../transport.ts';

export interface ListedDevice {
  readonly serial: string;
  readonly state: PhoneState;
  readonly port?: string;
  readonly awaitsSideload?: boolean;
  /** An adb from before 2017 gives none. */
  readonly transportId?: string;
}

const STATES: Record<string, PhoneState> = {
  device: 'booted',
  recovery: 'recovery',
  unauthorized: 'unauthorized',
};

/** A serial may hold spaces, so the line is read from its state. The libusb back end gives a port with no `usb:`. */
const LINE = new RegExp(
  '^(?<serial>.*?) +' +
    '(?<state>device|recovery|unauthorized|offline|authorizing|connecting|bootloader|host|rescue|sideload|detached|unknown|no permissions.*?)' +
    '(?: (?:usb:(?<usb>\\S+)|(?<bare>\\d+-[\\d.]+)))?' +
    '(?: (?:product|model|device):.*?)?' +
    '(?: transport_id:(?<transportId>\\d+))?\\s*$',
);

/** Reads the answer to `host:devices-l`. */
export function parseDeviceList(text: string): ListedDevice[] {
  return text.split('\n').flatMap((line) => {
    const { serial, state = '', usb, bare, transportId } = LINE.exec(line)?.groups ?? {};
    if (serial === undefined) return [];
    const other = state.startsWith('no permissions') ? 'no-permissions' : 'offline';
    const device: ListedDevice = {
      serial: serial.trim(),
      state: STATES[state] ?? other,
      port: usb ?? bare,
      transportId,
    };
    return state === 'sideload' ? { ...device, awaitsSideload: true } : device;
  });
}
