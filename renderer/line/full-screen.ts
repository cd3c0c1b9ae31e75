import { useEffect, useState } from 'react';

/** Where the browser refuses the whole screen, the view still fills the window. Escape leaves either. */
export function useFullScreen(): [boolean, (on: boolean) => void] {
  const [isFull, setFull] = useState(false);
  useEffect(() => {
    if (!isFull) return;
    const left = new AbortController();
    const { signal } = left;
    addEventListener('fullscreenchange', () => document.fullscreenElement ?? setFull(false), { signal });
    addEventListener('keydown', ({ key }) => key === 'Escape' && setFull(false), { signal });
    void Promise.allSettled([document.documentElement.requestFullscreen()]);
    return () => {
      left.abort();
      if (document.fullscreenElement) void document.exitFullscreen();
    };
  }, [isFull]);
  return [isFull, setFull];
}
