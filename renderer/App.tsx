import { KeyRound, LoaderCircle } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from './i18n.ts';
import { Empty } from './parts/Empty.tsx';
import { TextField } from './parts/fields.tsx';
import { Form } from './parts/Form.tsx';
import { Shell } from './Shell.tsx';
import { useCell } from './station/cell.ts';
import { link } from './station/live.ts';
import { keepToken, token as triedToken } from './station/token.ts';

export function App(): ReactNode {
  const now = useCell(link);
  if (now === 'live' || now === 'offline') return <Shell offline={now === 'offline'} />;
  return (
    <main className="gate">
      <h1 className="unseen">Slipway</h1>
      {now === 'refused' ? <TokenPrompt /> : <Empty icon={LoaderCircle} title={t('Connecting to Slipway')} />}
    </main>
  );
}

function TokenPrompt(): ReactNode {
  const [token, setToken] = useState('');
  const connect = (): void => {
    keepToken(token);
    location.reload();
  };
  return (
    <Empty icon={KeyRound} title={t('Enter the access token')}>
      {triedToken() && (
        <p role="alert">{t('That token was not accepted. Slipway makes a new token each time it starts.')}</p>
      )}
      <p>{t('Open the address that Slipway printed when it started, or paste its token here.')}</p>
      <Form className="row bottom" onSubmit={connect}>
        <TextField label={t('Token')} type="password" required value={token} onChange={setToken} />
        <button className="primary">{t('Connect')}</button>
      </Form>
    </Empty>
  );
}
