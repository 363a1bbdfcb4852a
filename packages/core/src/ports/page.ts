export interface Page<T> {
  items: T[];
  /** Pass it to get the next page. It is `null` on the last page. */
  cursor: string | null;
}

export interface PageRequest {
  readonly limit: number;
  readonly cursor?: string | undefined;
}
