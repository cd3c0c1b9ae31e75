import { describeModel as describeCodename } from '../core/text/model.ts';
import { useLive } from './station/live.ts';

/** For a card or a record. Empty where the model is not known. */
export function describeModel({
  model,
  modelName,
}: {
  model: string | null;
  modelName?: string | null;
}): string {
  return describeCodename(model, modelName) ?? '';
}

/** The same, for a codename that does not come with its name. */
export function useModelNames(): (model: string) => string {
  const names = useLive('modelNames');
  return (model) => describeModel({ model, modelName: Object.hasOwn(names, model) ? names[model] : null });
}
