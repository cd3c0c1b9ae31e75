/** A path with no `.` and no empty part. Undefined where it is absolute, climbs out, or holds a control character. */
export function confined(path: string): string | undefined {
  const parts = path.split(/[/\\]/).filter((part) => part !== '' && part !== '.');
  const escapes = /^([/\\]|[a-z]:)|\p{Cc}/iu.test(path) || parts.includes('..');
  return escapes ? undefined : parts.join('/');
}

export function joined(...paths: string[]): string {
  return paths.filter(Boolean).join('/');
}

/** The rest of a path that lies in `folder`. */
export function inside(folder: string, path: string): string | undefined {
  return path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : undefined;
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
