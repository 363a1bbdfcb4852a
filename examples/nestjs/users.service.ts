import { Injectable } from '@nestjs/common';
import type { Queue } from 'taskq';
import { Handles, InjectQueue } from 'taskq/nestjs';
import { Mailer } from './mailer';
import { welcome } from './tasks';

@Injectable()
export class UsersService {
  constructor(
    @InjectQueue('mail') private readonly queue: Queue,
    private readonly mailer: Mailer,
  ) {}

  async signUp(email: string): Promise<void> {
    await this.queue.add(welcome, { email });
  }

  @Handles(welcome, { queue: 'mail' })
  async sendWelcome({ email }: { email: string }): Promise<void> {
    await this.mailer.send(email);
  }
}
