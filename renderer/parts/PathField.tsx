import { type ReactNode, useId } from 'react';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { TextField, type TextFieldProps } from './fields.tsx';

/** A path on the station's computer, which a browser's file picker would not tell. The station completes it. */
export function PathField(props: TextFieldProps): ReactNode {
  const list = useId();
  const { data = [] } = useQuery('GET /paths', { prefix: props.value });
  const userFolder = useLive('userFolder');
  // No shell comes between, and a mirror would land in a folder named `~`.
  const change = (text: string): void => props.onChange(text.replace(/^~(?=[/\\])/, () => userFolder));
  return (
    <>
      <TextField {...props} list={list} onChange={change} />
      <datalist id={list}>
        {data.map((path) => (
          <option key={path} value={path} />
        ))}
      </datalist>
    </>
  );
}
