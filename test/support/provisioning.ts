const part = (bytes) => Buffer.concat([Buffer.from([0, 0, 0, bytes.length]), bytes]);

export const BLOB = Buffer.concat([Buffer.from('ssh-ed25519'), Buffer.alloc(32, 7)].map(part)).toString(
  'base64',
);
export const SSH_KEY = `ssh-ed25519 ${BLOB} farm`;

export const WIFI_PASSWORD = 'seven green doors';
export const WIFI = [
  '[connection]\nid=lab\ntype=wifi\n',
  '[wifi]\nssid=lab\n',
  `[wifi-security]\nkey-mgmt=wpa-psk\npsk=${WIFI_PASSWORD}\n`,
].join('\n');
