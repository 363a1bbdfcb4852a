export interface DashboardOptions {
  /**
   * Refuses every change.
   * @default false
   */
  readOnly?: boolean;
  /**
   * Asked for through HTTP basic authentication, with any user name.
   * @default none
   */
  password?: string;
  /**
   * The host names under which it is reached, besides `localhost` and IP addresses.
   * @default []
   */
  allowedHosts?: readonly string[];
}

export interface ListenOptions {
  /**
   * With 0 it takes any free one.
   * @default 8080
   */
  port?: number;
  /**
   * An address that is not loopback needs a `password`.
   * @default '127.0.0.1'
   */
  host?: string;
}
