import { Injectable, type OnModuleDestroy } from '@nestjs/common';

/** Stands for any provider with a connection. */
@Injectable()
export class Mailer implements OnModuleDestroy {
  readonly sent: string[] = [];
  #isOpen = true;

  async send(to: string): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, 100));
    if (!this.#isOpen) throw new Error('The connection is closed');
    this.sent.push(to);
  }

  onModuleDestroy(): void {
    this.#isOpen = false;
  }
}
