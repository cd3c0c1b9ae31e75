import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './App.tsx';
import { follow } from './station/live.ts';
import { takeTokenFromAddress } from './station/token.ts';
import './styles/index.css';

takeTokenFromAddress();
addEventListener('hashchange', () => takeTokenFromAddress() && location.reload());
void follow();

const root = document.getElementById('root');
if (root) {
  createRoot(root).render(
    <StrictMode>
      <App />
    </StrictMode>,
  );
}
