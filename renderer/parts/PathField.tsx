import { type ReactNode, useId } from 'react';
import { useQuery } from '../station/query.ts';
import { TextField, type TextFieldProps } from './fields.tsx';

/** A path on the station's computer, which a browser's file picker would not tell. The station completes it. */
export function PathField(props: TextFieldProps): ReactNode {
  const list = useId();
  const { data = [] } = useQuery('GET /paths', { prefix: props.value });
  return (
    <>
      <TextField {...props} list={list} />
      <datalist id={list}>
        {data.map((path) => (
          <option key={path} value={path} />
        ))}
      </datalist>
    </>
  );
}
