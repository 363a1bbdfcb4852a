export interface Item {
  readonly value: unknown;
  /** As in "line 3" or "item 3". */
  readonly place: string;
}
