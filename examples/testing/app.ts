// An app that uses SQS in production: `createApp(await openFactory('sqs://us-east-1', { redis }), mailer)`.
import { defineTask, type Factory, type Queue, type Task } from 'taskq';

export interface Mailer {
  send(to: string, subject: string): Promise<void>;
}

export interface Mail {
  to: string;
  subject: string;
  attachment?: Buffer;
}

export interface App {
  queue: Queue;
  sendMail: Task<Mail>;
  signUp(email: string): Promise<void>;
}

export function createApp(factory: Factory, mailer: Mailer): App {
  const sendMail = defineTask({
    name: 'send-mail',
    retryLimit: 3,
    minBackoff: '1m',
    handler: ({ to, subject }: Mail) => mailer.send(to, subject),
  });
  const queue = factory.registerQueue({ name: 'mail', tasks: [sendMail] });
  return {
    queue,
    sendMail,
    async signUp(to) {
      await queue.add(sendMail, { to, subject: 'Welcome' }, { once: `welcome ${to}` });
      await queue.add(sendMail, { to, subject: 'How is it going?' }, { delay: '3 days' });
    },
  };
}
