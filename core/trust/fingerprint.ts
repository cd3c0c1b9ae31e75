/** Accepts a fingerprint as gpg prints it, with spaces. Anything else is a path. */
export function asFingerprint(text: string): string | undefined {
  const hex = text.replace(/^0x|[\s:]/gi, '').toUpperCase();
  return /^[0-9A-F]{40}$/.test(hex) ? hex : undefined;
}
