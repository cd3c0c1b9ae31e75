import { ExternalLink } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Note } from '../../core/install/recipe.ts';

/** The station passes on only http and https links. It shows the host, so that a person sees where it leads. */
export function WebLink({ url }: { url: string }): ReactNode {
  return (
    <a className="web-link" href={url} title={url} target="_blank" rel="noreferrer">
      {new URL(url).host} <ExternalLink />
    </a>
  );
}

/** A recipe's own words, which are in English. */
export function RecipeNotes({ notes }: { notes: readonly Note[] }): ReactNode {
  return (
    <ol className="recipe-notes" lang="en">
      {notes.map(({ title, description, link }, at) => (
        <li key={at}>
          <strong>{title}</strong>
          <p>
            {description} {link && <WebLink url={link} />}
          </p>
        </li>
      ))}
    </ol>
  );
}
