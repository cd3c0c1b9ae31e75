import { ExternalLink } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Note } from '../../core/install/recipe.ts';
import { translated } from '../i18n.ts';

/** The station passes on only http and https links. It shows the host, so that a person sees where it leads. */
export function WebLink({ url }: { url: string }): ReactNode {
  return (
    <a className="web-link" href={url} title={url} target="_blank" rel="noreferrer">
      {new URL(url).host} <ExternalLink />
    </a>
  );
}

/** A recipe's own words, which are in English. Those of the practice bench have translations. */
export function RecipeNotes({ notes }: { notes: readonly Note[] }): ReactNode {
  return (
    <ol className="recipe-notes">
      {notes.map(({ title, description, link }, at) => (
        <li key={at} lang={translated(description) === description ? 'en' : undefined}>
          <strong>{translated(title)}</strong>
          <p>
            {translated(description)} {link && <WebLink url={link} />}
          </p>
        </li>
      ))}
    </ol>
  );
}
