export function count(value: number | null): string {
  return value === null ? '–' : value.toLocaleString('en');
}

export function short(value: number): string {
  return value.toLocaleString('en', { notation: 'compact', maximumFractionDigits: 1 });
}

export function span(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800
    ? `${Math.round(seconds / 3600)} h`
    : `${Math.round(seconds / 86_400)} days`;
}

export function relative(time: number, now: number): string {
  return time > now + 500 ? `in ${span(time - now)}` : `${span(now - time)} ago`;
}

/** Also for times far below a second. */
export function exactSpan(ms: number): string {
  return ms < 1000 ? `${Math.max(0, Math.round(ms))} ms` : span(ms);
}

/** With two or three digits, whatever its size. */
export function timing(ms: number): string {
  const units = [
    [3_600_000, 'h'],
    [60_000, 'min'],
    [1000, 's'],
  ] as const;
  const [size, unit] = units.find(([length]) => ms >= length) ?? [1, 'ms'];
  const value = ms / size;
  return `${Number(value.toFixed(value < 10 ? 1 : 0))} ${unit}`;
}
