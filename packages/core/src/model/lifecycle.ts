/** How far the close of a factory has come. */
export interface Lifecycle {
  /** True from the moment that `close` is called. */
  closing: boolean;
  /** True until the consumers have stopped in a close, since their last handlers may still add. */
  acceptsAdds: boolean;
}
