import { randomBytes } from 'node:crypto';

const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** 11 letters and digits: 65 random bits, safe in a URL, a Redis key and a shell. */
export function randomId(): string {
  return Array.from(randomBytes(11), (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join('');
}

/** Ids that are unique across a fleet, at the price of a counter: a random stem and a number. */
export function idSequence(): () => string {
  const stem = randomId();
  let count = 0;
  return () => stem + (count++).toString(36);
}
