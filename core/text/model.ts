/** "Google Pixel 3a (sargo)", or the codename alone where no name is known. */
export function describeModel(model: string | null, name?: string | null): string | null {
  return name ? `${name} (${model})` : model;
}
