import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './App.tsx';
import { keepPageOnDrop } from './files/drop.ts';
import { keepFocus } from './focus.ts';
import { language } from './i18n.ts';
import { follow } from './station/live.ts';
import { queries } from './station/query.ts';
import { takeTokenFromAddress } from './station/token.ts';
import './styles/index.css';

document.documentElement.lang = language;
takeTokenFromAddress();
addEventListener('hashchange', () => takeTokenFromAddress() && location.reload());
keepFocus();
keepPageOnDrop();
void follow();

const root = document.getElementById('root');
if (root) {
  createRoot(root).render(
    <StrictMode>
      <QueryClientProvider client={queries}>
        <App />
      </QueryClientProvider>
    </StrictMode>,
  );
}
