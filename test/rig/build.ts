import { execFileSync } from 'node:child_process';

/** Child processes and examples import the built package, as users do. */
export default function build(): void {
  execFileSync('npm', ['run', '--silent', 'build'], { stdio: 'inherit' });
}
