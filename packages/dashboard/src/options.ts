export interface DashboardOptions {
  /**
   * Refuses every change.
   * @default false
   */
  readOnly?: boolean;
  /**
   * Turns on HTTP basic authentication with this password. Any user name is accepted.
   * @default none
   */
  password?: string;
  /**
   * The host names under which people open the dashboard. `localhost` and IP addresses are always
   * allowed.
   * @default []
   */
  allowedHosts?: readonly string[];
}

export interface ListenOptions {
  /**
   * The port to listen on. With 0, it takes any free port.
   * @default 8080
   */
  port?: number;
  /**
   * The address to listen on. Any address other than loopback needs a `password`.
   * @default '127.0.0.1'
   */
  host?: string;
}
