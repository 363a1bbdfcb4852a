export { createDashboard, type Dashboard } from './dashboard.ts';
export type { DashboardOptions, ListenOptions } from './options.ts';
