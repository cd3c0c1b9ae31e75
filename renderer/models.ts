import { useLive } from './station/live.ts';

/** "Google Pixel 3a (sargo)", or the codename alone where the station knows no name. */
export function describeModel({
  model,
  modelName,
}: {
  model: string | null;
  modelName?: string | null;
}): string {
  return modelName ? `${modelName} (${model})` : (model ?? '');
}

/** The same, for a codename that does not come with its name. */
export function useModelNames(): (model: string) => string {
  const names = useLive('modelNames');
  return (model) => describeModel({ model, modelName: Object.hasOwn(names, model) ? names[model] : null });
}
