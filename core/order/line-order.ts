import * as z from 'zod';
import { orderSchema } from './schemas.ts';

/** The phones that a line takes. An empty or absent list allows all. */
export const allowedSchema = z.strictObject({
  /** Port paths or slot names. */
  ports: z.array(z.string().trim().min(1)).optional(),
  models: z.array(z.string().trim().min(1)).optional(),
});

/** What a line does to each phone, and to which phones. The API calls it `recipe`. */
export const lineOrderSchema = z.strictObject({ order: orderSchema, ...allowedSchema.shape });

export type LineOrder = z.infer<typeof lineOrderSchema>;
