/** Gives the values that were put into a template such as `It is at {level}%.`, where a text was made from it. */
export function readerOf(template: string): (text: string) => Record<string, string> | undefined {
  const source = template.replace(/[.*+?^$()|[\]\\]/g, '\\$&').replace(/\{(\w+)\}/g, '(?<$1>.+?)');
  const pattern = new RegExp(`^${source}$`);
  return (text) => pattern.exec(text)?.groups;
}
