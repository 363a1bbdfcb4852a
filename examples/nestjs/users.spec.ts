import { Test } from '@nestjs/testing';
import type { Queue } from 'taskq';
import { getQueueToken, TaskqModule } from 'taskq/nestjs';
import { Mailer } from './mailer';
import { UsersModule } from './users.module';
import { UsersService } from './users.service';

async function start() {
  const app = await Test.createTestingModule({
    imports: [TaskqModule.forRoot('memory:'), UsersModule],
  }).compile();
  await app.init();
  return { app, queue: app.get<Queue>(getQueueToken('mail')) };
}

test('welcomes a new user', async () => {
  const { app, queue } = await start();
  await app.get(UsersService).signUp('ann@example.com');
  await queue.consumer.processAll();
  expect(app.get(Mailer).sent).toEqual(['ann@example.com']);
  await app.close();
});

test('lets a running job finish before the mailer is closed', async () => {
  const { app, queue } = await start();
  const started = new Promise<void>((resolve) =>
    queue.use({ handle: (_, next) => (resolve(), next()) }),
  );
  await app.get(UsersService).signUp('ann@example.com');
  await started;
  await app.close();
  expect(app.get(Mailer).sent).toEqual(['ann@example.com']);
});
