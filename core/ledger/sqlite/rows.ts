import type { Row } from '../../store/database.ts';
import type { JobRecord } from '../record.ts';

export function recordOf({ id, record }: Row): JobRecord {
  return { ...(JSON.parse(String(record)) as JobRecord), id: Number(id) };
}
