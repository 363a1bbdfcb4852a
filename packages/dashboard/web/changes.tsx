import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Confirm } from './parts.tsx';

interface Changes {
  /** Does the work, after a yes if there is a question. The work gives the news to show. It never rejects. */
  change: (label: string, work: () => Promise<string>, question?: string) => Promise<void>;
  news: string;
  /** The dialog, while it is open. */
  question: VNode | undefined;
}

/** Asks before a change, and says how it went. */
export function useChanges(onChange?: () => void): Changes {
  const [asked, setAsked] = useState<Parameters<typeof Confirm>[0]>();
  const [news, setNews] = useState('');
  const change: Changes['change'] = async (label, work, question) => {
    if (question !== undefined) {
      const yes = await new Promise<boolean>((onAnswer) => setAsked({ question, label, onAnswer }));
      setAsked(undefined);
      if (!yes) return;
    }
    setNews(`${label}…`);
    setNews(await work().catch((error: unknown) => `${label} failed. ${(error as Error).message}`));
    onChange?.();
  };
  return { change, news, question: asked && <Confirm {...asked} /> };
}
