export const UNPACKED: string;
export function findProgram(name: string): string;
export function findPostgresProgram(name: string): string;
export function programEnv(): NodeJS.ProcessEnv;
